using MathNet.Numerics;
using Qpt.Forward;

namespace Qpt.Likelihoods;

/// <summary>How the data scatter, and how often they are bad.</summary>
/// <param name="Rows">That of the rows on their own. Its precision and floor hold for circuits too.</param>
/// <param name="BadCircuits">The share of the circuits that are bad as a whole.</param>
internal readonly record struct CircuitNoise(NoiseModel Rows, double BadCircuits);

/// <summary>
/// Circuits are multinomial, and may be bad as a whole or in one outcome. The other rows stand on their own.
/// </summary>
internal sealed class CircuitLikelihood : ILikelihood
{
    /// <summary>
    /// The prior odds that one outcome of a good circuit is bad. Any that is shows by a far larger margin.
    /// </summary>
    private const double OutcomeOdds = 0.001;

    /// <summary>
    /// The share of the bad circuits that are only a few standard deviations off. Without them, a chain would have to
    /// jump between believing such a circuit wholly and ignoring it, which it seldom does.
    /// </summary>
    private const double MildShare = 0.3;

    private readonly IDevice device;
    private readonly Frequencies data;

    // A cell is the sorted rows that make one count of a circuit. Without a third level, that is one row.
    private readonly int[][][] circuits;
    private readonly int leakedCells;

    // The sorted rows are gathered as the device wants them: the circuits by [outcome, circuit], and then the others.
    private readonly int[][] order;
    private readonly DeviceSparseMatrix gather;
    private readonly DeviceSparseMatrix scatter;
    private readonly DeviceVector gathered;
    private readonly DeviceVector gatheredSlopes;
    private readonly CircuitRows together;
    private readonly RobustRows alone;
    private readonly DeviceVector circuitSums;
    private readonly DeviceVector rowSums;
    private CircuitNoise noise;

    /// <param name="workspace">Owns the buffers.</param>
    /// <param name="data">The rows.</param>
    /// <param name="multinomial">The circuits that are multinomial, as the input rows of each of their cells.</param>
    /// <param name="noise">The noise to begin with.</param>
    public CircuitLikelihood(Workspace workspace, Frequencies data, int[][][] multinomial, CircuitNoise noise)
    {
        device = workspace.Device;
        this.data = data;
        int[] sortedRow = [.. Enumerable.Range(0, data.Count).OrderBy(row => data.Design.InputRow[row])];
        circuits = Array.ConvertAll(multinomial, cells =>
            Array.ConvertAll(cells, rows => Array.ConvertAll(rows, row => sortedRow[row]))
        );
        leakedCells = data.Design.HasThreeLevels ? data.Design.Qubits : 0;
        int[][] members =
        [
            .. Enumerable
                .Range(0, data.Design.Outputs + leakedCells)
                .SelectMany(cell => circuits.Select(cells => cells[cell])),
        ];
        int[] singles = [.. Enumerable.Range(0, data.Count).Except(members.SelectMany(rows => rows))];
        order = [.. members, .. singles.Select(row => new[] { row })];
        var sums = new SparseMatrix.Builder(data.Count);
        foreach (int[] rows in order)
        {
            Array.ForEach(rows, row => sums.Add(row, 1));
            sums.EndRow();
        }

        gather = workspace.Sparse(sums.Build());
        scatter = workspace.Sparse(sums.Build().Transpose());
        gathered = workspace.Vector(order.Length);
        gatheredSlopes = workspace.Vector(order.Length);

        Findings = workspace.Vector((2 * RobustSums.Count) + order.Length);
        circuitSums = Findings.Slice(0, RobustSums.Count);
        rowSums = Findings.Slice(RobustSums.Count, RobustSums.Count);
        var outliers = Findings.Slice(2 * RobustSums.Count, order.Length);
        DeviceVector Pick(double[] source, IEnumerable<int> rows) =>
            workspace.Vector([.. rows.Select(row => source[row])]);
        together = new CircuitRows(
            Means: gathered.Slice(0, members.Length),
            Values: workspace.Vector([.. members.Select(Value)]),
            Shots: Pick(data.Shots, circuits.Select(cells => cells[0][0])),
            LogOdds: workspace.Vector(circuits.Length),
            Slopes: gatheredSlopes.Slice(0, members.Length),
            OutlierProbabilities: outliers.Slice(0, members.Length)
        );
        alone = new RobustRows(
            Means: gathered.Slice(members.Length, singles.Length),
            Values: Pick(data.Values, singles),
            Shots: Pick(data.Shots, singles),
            Floors: Pick(data.Floors, singles),
            Slopes: gatheredSlopes.Slice(members.Length, singles.Length),
            OutlierProbabilities: outliers.Slice(members.Length, singles.Length)
        );
        Noise = noise;
    }

    public CircuitNoise Noise
    {
        get => noise;
        set
        {
            noise = value;
            device.Write(Array.ConvertAll(circuits, LogOdds), together.LogOdds);
        }
    }

    /// <summary>What the last score found, for <see cref="Interpret"/>.</summary>
    public DeviceVector Findings { get; }

    /// <summary>The loss of calling everything bad. With it, losses under different noise can be compared.</summary>
    public double LossOfNoise =>
        -(circuits.Length * Math.Log((1 - MildShare) * noise.BadCircuits))
        - (alone.Values.Length * Math.Log(RowLikelihood.Flat(data, noise.Rows)));

    /// <summary>The loss leaves out the <see cref="LossOfNoise"/>.</summary>
    public void Score(DeviceVector means, DeviceVector slopes, DeviceVector loss)
    {
        device.Multiply(gather, means, 1, gathered);

        // Two outcomes that add up can only be bad together.
        double outcomeOdds = data.Design.Outputs + leakedCells > 2 ? OutcomeOdds : 0;
        double mildLogOdds =
            Math.Log(MildShare * noise.BadCircuits / (1 - noise.BadCircuits))
            - ((data.Design.Outputs + leakedCells - 1) * Math.Log(CircuitParameters.Mildness) / 2);
        if (circuits.Length > 0)
            device.CircuitLoss(together, new(noise.Rows.Precision, outcomeOdds, mildLogOdds), circuitSums);
        if (alone.Values.Length > 0)
            device.RobustLoss(alone, RowLikelihood.Parameters(data, noise.Rows), rowSums);
        device.Multiply(scatter, gatheredSlopes, 1, slopes);
        device.Combine(1, circuitSums.Slice(RobustSums.Loss, 1), 1, rowSums.Slice(RobustSums.Loss, 1), loss);
    }

    /// <summary>Reads a copy of the <see cref="Findings"/>.</summary>
    public CircuitScore Interpret(ReadOnlySpan<double> findings)
    {
        var ofRows = findings[RobustSums.Count..];
        double[] outliers = new double[data.Count];
        for (int place = 0; place < order.Length; place++)
        {
            foreach (int row in order[place])
                outliers[row] = findings[(2 * RobustSums.Count) + place];
        }

        return new CircuitScore(
            BadCircuits: (findings[RobustSums.Outliers], circuits.Length),
            BadRows: (ofRows[RobustSums.Outliers], alone.Values.Length),
            Pearson: findings[RobustSums.Pearson] + ofRows[RobustSums.Pearson],
            Information: findings[RobustSums.Information] + ofRows[RobustSums.Information],
            OutlierProbabilities: outliers
        );
    }

    /// <summary>
    /// The saddle-point density of the frequencies at zero deviance, against the flat density of a bad circuit.
    /// </summary>
    /// <remarks>
    /// A bad circuit's leaked shares are small too, so their density is flat in their logarithm. Counts have more ways
    /// to fall than the volume of their frequencies suggests: with one shot, a bad circuit is no likelier than a good.
    /// </remarks>
    private double LogOdds(int[][] cells)
    {
        var (trials, outcomes) = (data.Shots[cells[0][0]] * noise.Rows.Precision, data.Design.Outputs);
        double offset = RobustParameters.PseudoCount / trials;
        double peak = (cells.Length - 1) * Math.Log(trials / (2 * Math.PI)) / 2;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            double half = Math.Log(Value(cells[cell]) + offset) / 2;
            peak += cell < outcomes ? -half : half + Math.Log(Math.Log(1 + (1 / offset)));
            peak += Math.Log(1 + (cell / trials));
        }

        double odds = (1 - noise.BadCircuits) / ((1 - MildShare) * noise.BadCircuits);
        return peak - SpecialFunctions.GammaLn(outcomes) + Math.Log(odds);
    }

    private double Value(int[] cell) => cell is [var row] ? data.Values[row] : cell.Sum(each => data.Values[each]);
}

/// <summary>How well some means explain the data. The counts are the expected number of bad ones, and of all.</summary>
internal sealed record CircuitScore(
    (double Bad, int All) BadCircuits,
    (double Bad, int All) BadRows,
    double Pearson,
    double Information,
    double[] OutlierProbabilities
);
