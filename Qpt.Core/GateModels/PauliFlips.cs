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

    /// <summary>
    /// The number that each side's flips multiply each Pauli string by: their rates' Walsh transform.
    /// </summary>
    public static Term Factors(Formula formula, Term rates, int strings)
    {
        List<double[]> squares =
            rates.Length > strings
                ?
                [
                    [1, 0, 0, 1],
                ]
                : [];
        for (int rest = strings; rest > 1; rest /= 16)
        {
            int order = Math.Min(rest, 16);
            double Sign(int index) => Pauli.Of(index / order).CommutesWith(Pauli.Of(index % order)) ? 1 : -1;
            squares.Add([.. Enumerable.Range(0, order * order).Select(Sign)]);
        }

        // The transform is its own transpose.
        DeviceMatrix Square(double[] entries) =>
            formula.Workspace.Vector(entries).AsReal((int)Math.Sqrt(entries.Length), (int)Math.Sqrt(entries.Length));
        var walsh = new KroneckerProduct(formula.Workspace, [.. squares.Select(Square)], rates.Length);
        return formula.Chain(
            rates,
            rates.Length,
            result => walsh.Apply(rates.Value, result),
            slopes => walsh.Apply(slopes, rates.Gradient)
        );
    }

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
