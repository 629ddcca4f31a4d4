namespace Qpt.Quantum;

/// <summary>A channel or a state, as the Choi state (1 − w)·V·Vᴴ + w·I/N. No N × N matrix is kept.</summary>
/// <param name="Inputs">The input dimension: 1 for a state.</param>
/// <param name="Columns">
/// V, of unit norm: one column for each Kraus operator K, with V[(input, output)] = K[output, input]/√Inputs.
/// </param>
/// <param name="Depolarizing">The weight w of the fully depolarising channel.</param>
internal sealed record ChoiFactor(int Inputs, HostMatrix Columns, double Depolarizing = 0)
{
    private const double TraceTolerance = 1e-9;

    /// <summary>Eigenvalues of χ below this are a solver's tolerance, not Kraus operators.</summary>
    private const double VisibleWeight = 1e-6;

    public int Order => Columns.Rows;

    public int Outputs => Order / Inputs;

    public int Rank => Columns.Columns;

    /// <summary>The transpose of ΣKᴴK over the columns: the identity if they preserve the trace.</summary>
    public HostMatrix KrausSum => Inputs * Columns.Reshape(Inputs, Outputs * Rank).Outer();

    public bool IsTracePreserving => KrausSum.Distance(HostMatrix.Identity(Inputs)) < TraceTolerance;

    /// <summary>The number of Kraus operators that matter, beside the depolarising part.</summary>
    public int VisibleRank => Spectrum().Count(weight => weight - (Depolarizing / Order) > VisibleWeight);

    /// <summary>The most by which the map multiplies the trace of a state.</summary>
    public double LargestSurvival => Survivals(success: 1).Chances[0];

    public double Purity
    {
        get
        {
            double coherent = 1 - Depolarizing;
            return (coherent * coherent * HostMatrix.Product(Columns, true, Columns, false).SquaredNorm())
                + (Depolarizing * (1 + coherent) / Order);
        }
    }

    public static ChoiFactor FromKraus(IReadOnlyList<HostMatrix> kraus)
    {
        int outputs = kraus[0].Rows;
        int inputs = kraus[0].Columns;
        return new ChoiFactor(
            inputs,
            HostMatrix.Create(inputs * outputs, kraus.Count, (row, k) =>
                kraus[k][row % outputs, row / outputs] / Math.Sqrt(inputs)
            )
        );
    }

    /// <summary>A channel of the given rank from the Haar measure on isometries.</summary>
    public static ChoiFactor Random(int inputs, int outputs, int rank, SeededRandom random) =>
        new ChoiFactor(inputs, random.Gaussian(inputs * outputs, rank)).TracePreserving();

    /// <summary>The same map, followed by exp(i·angle·P) for the Pauli string of this number.</summary>
    public ChoiFactor Turned(int pauli, double angle) => Turned(Pauli.Of(pauli).Matrix(Outputs), angle);

    /// <summary>The same, for any Hermitian operator whose square is 1.</summary>
    public ChoiFactor Turned(HostMatrix generator, double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        var turn = HostMatrix.Create(Outputs, Outputs, (a, b) =>
            (a == b ? cos : 0) + (new Complex(0, sin) * generator[a, b])
        );
        return FromKraus([.. Kraus().Select(kraus => turn * kraus)]) with { Depolarizing = Depolarizing };
    }

    /// <summary>The Kraus operators of the columns alone, without the depolarising part.</summary>
    public HostMatrix[] Kraus() =>
        [
            .. Enumerable
                .Range(0, Rank)
                .Select(k =>
                    HostMatrix.Create(Outputs, Inputs, (output, input) =>
                        Columns[(input * Outputs) + output, k] * Math.Sqrt(Inputs)
                    )
                ),
        ];

    /// <summary>Replaces each K by K(ΣKᴴK)^(−1/2).</summary>
    public ChoiFactor TracePreserving() =>
        this with
        {
            Columns = (
                KrausSum.Function(value => 1 / Math.Sqrt(value)) * Columns.Reshape(Inputs, Outputs * Rank)
            ).Reshape(Order, Rank),
        };

    /// <summary>
    /// The chances that inputs are not lost, from the best to the worst, and the conjugates of those inputs as columns.
    /// </summary>
    /// <param name="success">The success probability of a maximally mixed input.</param>
    public (double[] Chances, HostMatrix Inputs) Survivals(double success)
    {
        var (values, vectors) = KrausSum.Eigen();
        double depolarizing = Depolarizing;
        return (Array.ConvertAll(values, value => success * (((1 - depolarizing) * value) + depolarizing)), vectors);
    }

    /// <summary>
    /// A nearby trace-preserving map with at least this many columns, all stirred by noise of the given total weight.
    /// </summary>
    public ChoiFactor Padded(int rank, double weight, SeededRandom random)
    {
        rank = Math.Max(rank, Rank);
        var noise = Math.Sqrt(weight / (2 * Order * rank)) * random.Gaussian(Order, rank);
        return (
            this with
            {
                Columns = HostMatrix.Create(Order, rank, (row, k) => noise[row, k] + (k < Rank ? Columns[row, k] : 0)),
            }
        ).TracePreserving();
    }

    /// <summary>The same map with its output qubits in reverse order, and perhaps its input qubits too.</summary>
    public ChoiFactor Reversed(bool inputs)
    {
        int[] mirror = new int[Outputs];
        for (int index = 1; index < Outputs; index++)
            mirror[index] = (mirror[index >> 1] >> 1) | ((index & 1) * (Outputs >> 1));
        int Source(int row) => ((inputs ? mirror[row / Outputs] : row / Outputs) * Outputs) + mirror[row % Outputs];
        return this with { Columns = HostMatrix.Create(Order, Rank, (row, k) => Columns[Source(row), k]) };
    }

    /// <summary>The same map with the fewest columns, orthogonal and heaviest first.</summary>
    public ChoiFactor Canonical()
    {
        if (Rank > Order)
            return this with { Columns = Columns.Outer().RequirePositiveFactor("The channel") };
        var (values, vectors) = HostMatrix.Product(Columns, true, Columns, false).Eigen();
        return this with { Columns = Columns * vectors.LeadingColumns(Matrices.NumericalRank(values)) };
    }

    /// <summary>
    /// The same map with the depolarising part among the columns, which are then orthogonal and heaviest first.
    /// </summary>
    /// <remarks>
    /// That part is flat, so any completion of the columns to a basis is an eigenbasis, and no decomposition is needed.
    /// </remarks>
    public ChoiFactor Expanded()
    {
        if (Depolarizing == 0)
            return this;
        double[] sizes = Array.ConvertAll(Spectrum(), Math.Sqrt);
        var basis = Canonical().Columns.CompletedToBasis();
        return new ChoiFactor(Inputs, HostMatrix.Create(Order, Order, (row, k) => sizes[k] * basis[row, k]));
    }

    /// <summary>The trace-1 matrix, given the columns in some orthonormal basis.</summary>
    public HostMatrix Mix(HostMatrix columns)
    {
        var matrix = (1 - Depolarizing) * columns.Outer();
        for (int index = 0; index < matrix.Rows; index++)
            matrix[index, index] += Depolarizing / Order;
        return matrix;
    }

    public void RequireDense() =>
        InvalidInputException.ThrowIf(
            Order > Limits.ExportOrder,
            $"This needs a {Order} by {Order} matrix, but the limit is {Limits.ExportOrder}. "
                + $"Use KrausWithoutDepolarizing and DepolarizingWeight, or export the Kraus operators as JSON."
        );

    /// <summary>All the eigenvalues of the Choi state, largest first.</summary>
    public double[] Spectrum()
    {
        double[] values = (
            Rank > Order ? Columns.Outer() : HostMatrix.Product(Columns, true, Columns, false)
        ).Eigenvalues();
        return
        [
            .. Enumerable
                .Range(0, Order)
                .Select(index =>
                    ((1 - Depolarizing) * Math.Max(values.ElementAtOrDefault(index), 0)) + (Depolarizing / Order)
                ),
        ];
    }

    /// <summary>The squared Uhlmann fidelity of the two Choi states.</summary>
    public double Fidelity(ChoiFactor other)
    {
        if (other.Depolarizing == 0 && (Depolarizing != 0 || other.Rank <= Rank))
            return Math.Min(1, Math.Pow(RootFidelity(Columns, other.Columns), 2));
        if (Depolarizing == 0)
            return other.Fidelity(this);

        // Both states are multiples of the identity outside the span of their columns.
        var span = new ChoiFactor(Inputs, Columns.Beside(other.Columns)).Canonical().Columns;
        var basis = span * HostMatrix.Product(span, true, span, false).Function(value => 1 / Math.Sqrt(value));
        var otherRoot = other
            .Mix(HostMatrix.Product(basis, true, other.Columns, false))
            .Function(value => Math.Sqrt(Math.Max(value, 0)));
        double inside = RootFidelity(HostMatrix.Product(basis, true, Columns, false), otherRoot);
        return Math.Min(
            1,
            Math.Pow(inside + ((Order - basis.Columns) * Math.Sqrt(Depolarizing * other.Depolarizing) / Order), 2)
        );
    }

    /// <summary>Tr √(Fᴴ·J·F), for this state J with the given columns, and a factor F of the other.</summary>
    private double RootFidelity(HostMatrix columns, HostMatrix factor)
    {
        HostMatrix coherent = HostMatrix.Product(factor, true, columns, false).Outer();
        HostMatrix flat = HostMatrix.Product(factor, true, factor, false);
        Complex Entry(int row, int column) =>
            ((1 - Depolarizing) * coherent[row, column]) + (Depolarizing / Order * flat[row, column]);
        double[] values = HostMatrix.Create(flat.Rows, flat.Rows, Entry).Eigenvalues();
        return values.Take(Matrices.NumericalRank(values)).Sum(value => Math.Sqrt(Math.Max(value, 0)));
    }
}
