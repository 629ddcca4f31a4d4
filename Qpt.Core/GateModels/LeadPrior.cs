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

    /// <summary>Eigenvalues that lie nearer together than this count as one.</summary>
    private const double Degenerate = 0.3;

    // The real matrix from a step to the change of the column; null if each entry steps on its own.
    private readonly double[]? rotations;

    // For a gate that is repeated, the like matrix to the generator that turns its eigenvectors.
    private readonly double[]? swings;

    /// <param name="map">The quick fit's channel, heaviest column first.</param>
    /// <param name="isRepeated">Whether the data applies the gate more than once.</param>
    public LeadPrior(ChoiFactor map, bool isRepeated)
    {
        double[] survivals = map.Survivals(success: 1).Chances;
        IsUnitary =
            map.Inputs > 1 && map.Spectrum()[0] > DominantWeight && survivals[^1] > LeastEvenness * survivals[0];
        var lead = map.Columns.LeadingColumns(1);
        var own = new ChoiFactor(map.Inputs, lead.WithWeight(1)).Kraus()[0];
        Nearest = map.Inputs > 1 ? new Channel(map).NearestUnitary().ToHost() : own;
        Centre = IsUnitary ? Nearest : own;
        if (IsUnitary && map.Order <= Limits.ExportOrder)
            (rotations, swings) = isRepeated ? SplitRotations(Centre) : (RotationsOf(Centre, pauli => pauli), null);
        Step = new Block("gate.lead", rotations is null ? 2 * map.Order : map.Order - 1) { IsStiff = true };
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
        var step = formula[Step];
        if (rotations is null)
            return formula.Affine(step, FreeSpread / Math.Sqrt(Step.Length), centre);
        var turned = formula.Linear(step, rotations, centre);
        if (swings is null)
            return turned;

        // A column holds its operator's transpose, so Bᴴ·column·B turns it, with B = exp(X) to second order.
        Shaped Square(Term term) => new(term, x => x.AsComplex(Centre.Rows, Centre.Rows));
        var generator = formula.Linear(step, swings, new double[centre.Length]);
        var swing = formula.Sum(
            generator,
            formula.Affine(
                formula.Product(Square(generator), Square(generator)),
                0.5,
                HostMatrix.Identity(Centre.Rows).Data
            )
        );
        var adjoint = new Shaped(swing, x => x.AsComplex(Centre.Rows, Centre.Rows).Adjoint);
        return formula.Product(adjoint, Square(formula.Product(Square(turned), Square(swing))));
    }

    /// <summary>
    /// Splits each rotation into the part that moves the eigenvalues, and one that only turns their vectors.
    /// </summary>
    /// <remarks>
    /// Repeats pin the eigenvalues far more tightly. A plain rotation of the second kind would move them too, at second
    /// order, and so bend the narrow valley that a chain must follow.
    /// </remarks>
    private static (double[] Rotations, double[]? Swings) SplitRotations(HostMatrix unitary)
    {
        var drive = new Drive(unitary);
        static Complex Gap(double phase) => Complex.FromPolarCoordinates(1, phase) - 1;
        static bool IsApart(double phase) => Gap(phase).Magnitude > Degenerate;
        return (
            RotationsOf(unitary, pauli => drive.Filter(pauli, phase => IsApart(phase) ? 0 : 1)),
            RotationsOf(Math.Sqrt(unitary.Rows) * HostMatrix.Identity(unitary.Rows), pauli =>
                drive.Filter(pauli, phase => IsApart(phase) ? 1 / Gap(phase) : 0)
            )
        );
    }

    private static double[] RotationsOf(HostMatrix unitary, Func<HostMatrix, HostMatrix> part)
    {
        int dimension = unitary.Rows;
        var turned = HostMatrix.Create(dimension, dimension, (a, b) => new Complex(0, RotationSpread) * unitary[a, b]);
        return ChoiFactor
            .FromKraus([
                .. Enumerable
                    .Range(1, (dimension * dimension) - 1)
                    .Select(index => turned * part(Pauli.Of(index).Matrix(dimension))),
            ])
            .Columns.Data;
    }
}
