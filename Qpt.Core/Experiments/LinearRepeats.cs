using Qpt.Apparatus;
using Qpt.Forward;

namespace Qpt.Experiments;

/// <summary>
/// A gate that is repeated in an unknown apparatus. Its unknowns are its rotations, its Pauli rates, and the
/// apparatus's.
/// </summary>
internal sealed class LinearRepeats : ILinearModel
{
    /// <summary>What a usual apparatus scrambles on each qubit.</summary>
    private const double ApparatusError = 0.05;

    /// <summary>Over the longest circuit, a difference quotient changes the gate by this.</summary>
    private const double Nudge = 1e-4;

    private readonly ChoiFactor expected;
    private readonly FittedApparatus apparatus;
    private readonly double nudge;
    private readonly Dictionary<int, HostMatrix> powers = [];

    /// <param name="channel">The gate as it is thought to be, errors included.</param>
    /// <param name="settings">Rows that use every pulse that will be asked about, and the longest repeats.</param>
    public LinearRepeats(ChoiFactor channel, Design settings)
    {
        powers[1] = new Channel(channel).NearestUnitary().ToHost();
        powers[0] = HostMatrix.Identity(channel.Outputs);
        Ideal = ChoiFactor.FromKraus([powers[1]]);
        nudge = Nudge / settings.Longest;
        Error = Math.Max(nudge, 1 - channel.Fidelity(Ideal));
        expected = Ideal with { Depolarizing = Error };
        apparatus = new FittedApparatus(settings);
        Rotations = channel.Order - 1;
        RateSpreads =
        [
            .. Enumerable.Repeat(Error / Math.Sqrt(Rotations), Rotations),
            .. new double[apparatus.Point.Length],
        ];
    }

    public ChoiFactor Ideal { get; }

    public double Error { get; }

    public int Rotations { get; }

    public double[] RateSpreads { get; }

    public double[] Means(Setting? input, int repeats, HostMatrix bras)
    {
        var ket = input!.Ket();
        var amplitudes = bras * (Power(repeats) * HostMatrix.Create(ket.Length, 1, (k, _) => ket[k]));
        double floor = ((ApparatusError * input.Qubits) + (repeats * Error)) / ket.Length;
        return [.. Enumerable.Range(0, bras.Rows).Select(row => Math.Pow(amplitudes[row, 0].Magnitude, 2) + floor)];
    }

    public DeviceMatrix Sensitivities(Workspace workspace, Measurement[] rows)
    {
        var design = new Design(rows);
        int unknowns = Rotations + RateSpreads.Length;
        double[] entries = new double[rows.Length * unknowns];
        double[] centre = [];
        double[] precisions = [];
        foreach (var (index, means) in ForwardModel.Repeat(design, Cases(), apparatus).Index())
        {
            if (index == 0)
                (centre, precisions) = (
                    means,
                    [.. means.Select((mean, row) => Precision(rows[design.InputRow[row]], mean))]
                );
            for (int row = 0; index > 0 && row < rows.Length; row++)
                entries[(design.InputRow[row] * unknowns) + index - 1] =
                    precisions[row] * (means[row] - centre[row]) / nudge;
        }

        return workspace.Vector(entries).AsReal(rows.Length, unknowns);
    }

    private double Precision(Measurement row, double mean)
    {
        double unmodelled = LinearGate.Unmodelled * Math.Min(1, row.Repeats * Error) / expected.Outputs;
        return 1
            / Math.Sqrt((mean / (LinearGate.GoodShare * row.Shots.GetValueOrDefault())) + (unmodelled * unmodelled));
    }

    /// <summary>The experiment as it is expected, and then with each unknown nudged in turn.</summary>
    private IEnumerable<(double[], double[])> Cases()
    {
        var (gate, usual) = (TransferMatrix.Of(expected), apparatus.Point);
        yield return (gate, usual);
        for (int pauli = 1; pauli <= Rotations; pauli++)
            yield return (TransferMatrix.Of(expected.Turned(pauli, nudge * LinearGate.RotationSpread)), usual);
        foreach (var flip in Enumerable.Range(1, Rotations).Select(Pauli.Of))
        {
            double[] kept =
            [
                .. Enumerable
                    .Range(0, expected.Order)
                    .Select(k => flip.CommutesWith(Pauli.Of(k)) ? 1 : 1 - (2 * nudge * RateSpreads[0])),
            ];
            yield return ([.. gate.Select((entry, index) => entry * kept[index % kept.Length])], usual);
        }

        foreach (int unknown in Enumerable.Range(0, usual.Length))
            yield return (gate, [.. usual.Select((value, k) => k == unknown ? value + nudge : value)]);
    }

    private HostMatrix Power(int repeats) =>
        powers.TryGetValue(repeats, out var known)
            ? known
            : powers[repeats] = Power(repeats / 2) * Power(repeats - (repeats / 2));
}
