namespace Qpt.GateModels;

/// <summary>The prior of a gate's large Kraus operator: all but flat, about that of the quick fit.</summary>
internal sealed class LeadPrior
{
    /// <summary>With this much weight in one operator, a channel is a unitary with errors.</summary>
    private const double DominantWeight = 0.7;

    /// <summary>A gate whose worst input survives less than this share of its best is a filter.</summary>
    private const double LeastEvenness = 0.1;

    /// <summary>A rotation about each Pauli is within about this. It is far wider than any data leaves it.</summary>
    private const double RotationSpread = 0.3;

    /// <summary>
    /// An operator that is not unitary moves by about this in all, which bounds the directions that no data sees.
    /// </summary>
    private const double FreeSpread = 0.7;

    // The real matrix from a step to the change of the column; null if each entry steps on its own.
    private readonly double[]? rotations;

    /// <param name="map">The quick fit's channel, heaviest column first.</param>
    public LeadPrior(ChoiFactor map)
    {
        double[] survivals = map.Survivals(success: 1).Chances;
        IsUnitary =
            map.Inputs > 1 && map.Spectrum()[0] > DominantWeight && survivals[^1] > LeastEvenness * survivals[0];
        var lead = map.Columns.LeadingColumns(1);
        var own = new ChoiFactor(map.Inputs, lead.WithWeight(1)).Kraus()[0];
        Nearest = map.Inputs > 1 ? new Channel(map).NearestUnitary().ToHost() : own;
        Centre = IsUnitary ? Nearest : own;
        rotations = IsUnitary && map.Order <= Limits.ExportOrder ? RotationsOf(Centre) : null;
        Step = new Block("gate.lead", rotations is null ? 2 * map.Order : map.Order - 1);
    }

    public bool IsUnitary { get; }

    /// <summary>The unitary, or the ket, that is nearest to the quick fit.</summary>
    public HostMatrix Nearest { get; }

    /// <summary>The operator at a step of zero.</summary>
    public HostMatrix Centre { get; }

    public Block Step { get; }

    /// <summary>The operator, as a column.</summary>
    public Term Build(Formula formula)
    {
        double[] centre = ChoiFactor.FromKraus([Centre]).Columns.Data;
        return rotations is null
            ? formula.Affine(formula[Step], FreeSpread / Math.Sqrt(Step.Length), centre)
            : formula.Linear(formula[Step], rotations, centre);
    }

    private static double[] RotationsOf(HostMatrix unitary)
    {
        int dimension = unitary.Rows;
        var turned = HostMatrix.Create(dimension, dimension, (a, b) => new Complex(0, RotationSpread) * unitary[a, b]);
        return ChoiFactor
            .FromKraus([
                .. Enumerable
                    .Range(1, (dimension * dimension) - 1)
                    .Select(index => turned * Pauli.Of(index).Matrix(dimension)),
            ])
            .Columns.Data;
    }
}
