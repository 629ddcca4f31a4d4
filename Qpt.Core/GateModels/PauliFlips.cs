namespace Qpt.GateModels;

/// <summary>
/// The channels that apply one Pauli error after a gate, or before it. Rates are indexed [side, Pauli].
/// </summary>
internal sealed class PauliFlips(HostMatrix gate)
{
    /// <summary>A unitary, or the ket of a state.</summary>
    public HostMatrix Gate => gate;

    public int Sides => gate.Columns > 1 ? 2 : 1;

    public int Strings => gate.Rows * gate.Rows;

    public int Count => Sides * Strings;

    /// <summary>The rates of the mixture that depolarises fully, after the gate.</summary>
    public double[] EvenRates() => [.. Enumerable.Range(0, Count).Select(flip => flip < Strings ? 1.0 / Strings : 0)];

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
