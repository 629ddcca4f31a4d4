namespace Qpt;

/// <summary>What is fitted to the data.</summary>
public enum Estimator
{
    /// <summary>
    /// A likelihood with outliers, of a rank chosen from the data. It names the bad rows and gives error bars.
    /// </summary>
    Robust,

    /// <summary>The convex problem of Ma and Shang, solved with a certificate of optimality.</summary>
    Lasso,
}

/// <summary>How the lasso is solved. The robust estimator is always factored.</summary>
public enum Solver
{
    /// <summary>Factored, unless the problem needs splitting or the factored solver stalls.</summary>
    Auto,

    /// <summary>ADMM on the whole matrix: for a high rank, an exactly sparse χ, or a real matrix.</summary>
    Splitting,

    /// <summary>L-BFGS on a few Kraus operators: the faster at low rank.</summary>
    Factored,
}

/// <summary>How to reconstruct. The defaults suit most data.</summary>
public sealed partial record ReconstructionOptions
{
    /// <summary>What to fit.</summary>
    public Estimator Estimator { get; init; }

    /// <summary>How to solve the lasso.</summary>
    public Solver Solver { get; init; }

    /// <summary>Where to compute.</summary>
    public DeviceKind Device { get; init; }

    /// <summary>The lasso's weight μ1 of ‖χ‖₁, in the process scheme.</summary>
    public double Mu1 { get; init; } = 1e-5;

    /// <summary>The lasso's weight μ2 of the corruption, in the process scheme.</summary>
    public double Mu2 { get; init; } = 1e-3;

    /// <summary>
    /// The lasso's weight τ2 of the corruption, in the Choi and state schemes. The trace norm is constant there, so τ1
    /// has no effect.
    /// </summary>
    public double Tau2 { get; init; } = 1e-2;

    /// <summary>The basis of the lasso's ℓ1 term, in the process scheme.</summary>
    public OperatorBasis Basis { get; init; } = OperatorBasis.Pauli;

    /// <summary>
    /// Restricts the lasso's unknown to a real symmetric matrix. Real hardware has complex errors, which this hides.
    /// </summary>
    public bool Real { get; init; }

    /// <summary>The relative duality gap at which the lasso stops.</summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>The most iterations, of the fit, over all starts and ranks. Sampling is not counted.</summary>
    public int MaxIterations { get; init; } = 100_000;

    /// <summary>The longest time to spend, or null or <see cref="Timeout.InfiniteTimeSpan"/> for no limit.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The number of threads, or null for one on each processor. It does not change the result.</summary>
    public int? Threads { get; init; }

    /// <summary>The seed of the random starts and the chains.</summary>
    public int Seed { get; init; }

    /// <summary>The draws from the posterior behind the robust estimator's channel and its intervals.</summary>
    /// <value>
    /// Zero gives the quick fit alone. Null gives 400 up to four qubits, and the quick fit above. Very many rows, or
    /// four qubits with repeats, get 200.
    /// </value>
    public int? Draws { get; init; }

    /// <summary>
    /// Asks for an interval at any size, from at least this many <see cref="Draws"/>: zero, or 20 and more.
    /// </summary>
    public int Bootstrap { get; init; }

    /// <summary>Known preparation and readout errors; null for the data's own calibration, if it has one.</summary>
    public SpamModel? Spam { get; init; }

    /// <summary>What to take the preparations and the readout to be.</summary>
    /// <value>
    /// Null fits them if the data has two or more values of <see cref="Measurement.Repeats"/>, or if <see cref="Spam"/>
    /// is from <see cref="SpamModel.Estimate"/>. Otherwise they are as given, or ideal.
    /// </value>
    public ApparatusKind? Apparatus { get; init; }

    /// <summary>Lets the robust estimator fit a post-selected, trace-non-increasing gate.</summary>
    public bool Lossy { get; init; }

    /// <summary>
    /// An earlier result to start from, such as the last of a drifting gate. If it no longer fits, the usual starts are
    /// used. Otherwise the earlier gate is taken on trust, and no rival to it is looked for. Data with repeats
    /// always takes the usual starts.
    /// </summary>
    public Reconstruction? WarmStart { get; init; }

    internal int ThreadCount => Threads ?? Environment.ProcessorCount;

    internal TimeSpan? Deadline => TimeLimit == Timeout.InfiniteTimeSpan ? null : TimeLimit;

    internal SolveMonitor Monitor(IProgress<SolveProgress>? progress, CancellationToken cancellationToken) =>
        new(MaxIterations, Deadline, progress, cancellationToken);
}
