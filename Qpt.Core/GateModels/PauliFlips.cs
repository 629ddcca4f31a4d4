using System.Numerics;
using Qpt.Data;
using Qpt.Kernels;
using Qpt.Quantum;

namespace Qpt.GateModels;

/// <summary>
/// The channels that apply one Pauli error after a gate, or before it. Rates are indexed [side, Pauli].
/// </summary>
/// <remarks>
/// A mixture of them multiplies each Pauli string by one number, which the Walsh transform of the rates gives. A row
/// sees only the strings in its own setting, so its mean is a short sum however many errors there are.
/// </remarks>
internal sealed class PauliFlips(HostMatrix gate)
{
    public int Sides => gate.Columns > 1 ? 2 : 1;

    public int Strings => gate.Rows * gate.Rows;

    public int Count => Sides * Strings;

    /// <summary>
    /// The factors of the Kronecker product that takes rates to those numbers. It is its own transpose.
    /// </summary>
    public IEnumerable<double[]> WalshFactors()
    {
        if (Sides == 2)
            yield return [1, 0, 0, 1];
        for (int rest = Strings; rest > 1; rest /= 16)
        {
            int order = Math.Min(rest, 16);
            yield return
            [
                .. Enumerable
                    .Range(0, order * order)
                    .Select(index => Pauli.Of(index / order).CommutesWith(Pauli.Of(index % order)) ? 1.0 : -1),
            ];
        }
    }

    /// <summary>The matrix from the transformed rates to the sorted rows.</summary>
    public SparseMatrix Table(Design design)
    {
        var inputs = Array.ConvertAll(design.Preparations, setting => setting.PauliTraces());
        var outcomes = Array.ConvertAll(design.Outcomes, setting => setting.PauliTraces());
        double[][] after = Array.ConvertAll(design.Preparations, setting =>
            Pauli.Traces(HostMatrix.Product(gate * setting.Matrix(), false, gate, true))
        );
        double[][] before =
            Sides == 1
                ? []
                : Array.ConvertAll(design.Outcomes, setting =>
                    Pauli.Traces(HostMatrix.Product(gate, true, setting.Matrix() * gate, false))
                );

        var builder = new SparseMatrix.Builder(Count);
        void Add((int[] Indices, double[] Values) own, double[] other, int side)
        {
            for (int term = 0; term < own.Indices.Length; term++)
                builder.Add(
                    (side * Strings) + own.Indices[term],
                    own.Values[term] * other[own.Indices[term]] / gate.Rows
                );
        }

        foreach (var (preparation, outcome) in design.PreparationOfRow.Zip(design.OutcomeOfRow))
        {
            Add(outcomes[outcome], after[preparation], side: 0);
            if (Sides == 2)
                Add(inputs[preparation], before[outcome], side: 1);
            builder.EndRow();
        }

        return builder.Build();
    }

    /// <summary>The rates of the mixture that depolarises fully, after the gate.</summary>
    public double[] EvenRates() => [.. Enumerable.Range(0, Count).Select(flip => flip < Strings ? 1.0 / Strings : 0)];

    /// <summary>What that mixture gives for each sorted row.</summary>
    public double[] EvenMeans(Design design)
    {
        double[] survivals = Array.ConvertAll(design.Preparations, setting =>
            Pauli.Traces(HostMatrix.Product(gate * setting.Matrix(), false, gate, true))[0]
        );
        return
        [
            .. design.PreparationOfRow.Zip(design.OutcomeOfRow, (preparation, outcome) =>
                survivals[preparation] * design.Outcomes[outcome].Trace / gate.Rows
            ),
        ];
    }

    /// <summary>The columns of the mixture with these rates.</summary>
    public HostMatrix Columns(double[] rates)
    {
        var kraus = Enumerable
            .Range(0, Count)
            .Select(index =>
            {
                var pauli = Math.Sqrt(rates[index]) * Pauli.Of(index % Strings).Matrix(gate.Rows);
                return index < Strings ? pauli * gate : gate * pauli;
            });
        return ChoiFactor.FromKraus([.. kraus]).Columns;
    }

    /// <summary>The fidelity of each of the channels to a pure one, which is given as its one Kraus operator.</summary>
    public double[] Fidelities(HostMatrix target)
    {
        IEnumerable<double> Of(HostMatrix product)
        {
            double[] real = Pauli.Traces(product);
            double[] imaginary = Pauli.Traces(
                HostMatrix.Create(product.Rows, product.Rows, (a, b) => Complex.ImaginaryOne * product[a, b])
            );
            return real.Zip(imaginary, (x, y) => ((x * x) + (y * y)) / (gate.Columns * gate.Columns));
        }

        return
        [
            .. Of(HostMatrix.Product(gate, false, target, true)),
            .. Sides == 1 ? [] : Of(HostMatrix.Product(target, true, gate, false)),
        ];
    }
}
