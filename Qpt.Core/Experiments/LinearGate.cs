using System.Runtime.CompilerServices;
using Qpt.GateModels;

namespace Qpt.Experiments;

/// <summary>A gate that is applied once. Its unknowns are its rotations, and the rate of each likely error.</summary>
internal sealed class LinearGate : ILinearModel
{
    /// <summary>No gate is planned for as if it were better than this.</summary>
    private const double LeastError = 0.002;

    /// <summary>The rotations are all but unknown: this is far wider than any data leaves them.</summary>
    public const double RotationSpread = 0.05;

    /// <summary>A tenth of the data is expected to go bad.</summary>
    public const double GoodShare = 0.9;

    /// <summary>
    /// Errors of no known class move each row by about this share of the whole error over the dimension.
    /// </summary>
    public const double Unmodelled = 0.3;

    private readonly int inputs;
    private readonly int outputs;

    // Each is a table from an input ket to what every operator makes of it.
    private readonly HostMatrix expected;
    private readonly HostMatrix errors;
    private readonly double depolarizing;

    public LinearGate(ChoiFactor channel)
    {
        inputs = channel.Inputs;
        outputs = channel.Outputs;
        var canonical = channel.Canonical();
        var lead = canonical.Columns.LeadingColumns(1);
        var gate = inputs > 1 ? new Channel(channel).NearestUnitary().ToHost() : lead.WithWeight(1);
        Ideal = ChoiFactor.FromKraus([gate]);
        Error = Math.Max(LeastError, 1 - channel.Fidelity(Ideal));
        Rotations = (outputs * outputs) - 1;

        // The first operator is the gate, and the next are the Pauli strings after it.
        var classes = new ErrorClasses(gate, isUnitary: inputs > 1);
        var paulis = ChoiFactor.FromKraus([
            .. Enumerable.Range(0, Rotations + 1).Select(index => Pauli.Of(index).Matrix(outputs) * gate),
        ]);
        errors = Table(paulis.Columns.Beside(classes.Columns));
        double classVariance = Error * Error / (classes.Classes.Count + 1);
        double Variance(int member) =>
            classes
                .Classes.Where(kind => kind.Members.Contains(member))
                .Sum(kind => classVariance / kind.Members.Length);
        RateSpreads =
        [
            .. Enumerable
                .Repeat(classVariance / Rotations, Rotations)
                .Concat(Enumerable.Range(0, classes.Columns.Columns).Select(Variance))
                .Select(Math.Sqrt),
        ];

        // Beyond its heaviest operators a channel is as good as depolarising, for the size of the noise.
        var kept =
            Math.Sqrt(1 - channel.Depolarizing) * canonical.Columns.LeadingColumns(Math.Min(canonical.Rank, outputs));
        expected = Table(kept);
        depolarizing = Math.Max(LeastError, 1 - kept.SquaredNorm());
    }

    public ChoiFactor Ideal { get; }

    public double Error { get; }

    public int Rotations { get; }

    public double[] RateSpreads { get; }

    public int Unknowns => Rotations + RateSpreads.Length;

    /// <summary>The infidelity for a squared unit of a rotation's unknown.</summary>
    public static double RotationCost => RotationSpread * RotationSpread;

    public static HostMatrix Bras(IReadOnlyList<Setting> outcomes)
    {
        var kets = outcomes.Select(outcome => outcome.Ket()).ToArray();
        return HostMatrix.Create(kets.Length, kets[0].Length, (row, k) => Complex.Conjugate(kets[row][k]));
    }

    public double[] Means(Setting? input, int repeats, HostMatrix bras)
    {
        var amplitudes = bras * Images(expected, input);
        double[] means = [.. Enumerable.Repeat(depolarizing / outputs, bras.Rows)];
        for (int index = 0; index < amplitudes.Data.Length; index++)
            means[index / amplitudes.Columns % bras.Rows] += amplitudes.Data[index] * amplitudes.Data[index];
        return means;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DeviceMatrix Sensitivities(Workspace workspace, Measurement[] rows)
    {
        var matrix = workspace.Real(rows.Length, Unknowns);
        double[] line = new double[Unknowns];
        foreach (var group in Enumerable.Range(0, rows.Length).ToLookup(row => rows[row].Preparation))
        {
            int[] members = [.. group];
            var bras = Bras(Array.ConvertAll(members, row => rows[row].Outcome));
            var amplitudes = bras * Images(errors, group.Key);
            double[] means = Means(group.Key, repeats: 1, bras);
            for (int place = 0; place < members.Length; place++)
            {
                double variance =
                    (means[place] / (GoodShare * rows[members[place]].Shots.GetValueOrDefault()))
                    + Math.Pow(Unmodelled * Error / outputs, 2);
                Respond(amplitudes, place, 1 / Math.Sqrt(variance), line);
                workspace.Device.Write(line, matrix.Row(members[place]));
            }
        }

        return matrix;
    }

    private static double Square(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Respond(HostMatrix amplitudes, int row, double precision, double[] line)
    {
        var ideal = amplitudes[row, 0];
        for (int pauli = 0; pauli < Rotations; pauli++)
            line[pauli] =
                2 * precision * RotationSpread * (Complex.Conjugate(ideal) * amplitudes[row, pauli + 1]).Imaginary;
        for (int rate = 0; rate < RateSpreads.Length; rate++)
            line[Rotations + rate] =
                precision * RateSpreads[rate] * (Square(amplitudes[row, rate + 1]) - Square(ideal));
    }

    private HostMatrix Table(HostMatrix columns) =>
        Math.Sqrt(inputs) * columns.Reshape(inputs, outputs * columns.Columns);

    private HostMatrix Images(HostMatrix table, Setting? input)
    {
        var ket = input?.Ket() ?? [Complex.One];
        return (HostMatrix.Create(1, inputs, (_, k) => ket[k]) * table).Reshape(outputs, table.Columns / outputs);
    }
}
