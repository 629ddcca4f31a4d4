using Qpt.Estimators;
using Qpt.Estimators.Robust;
using Qpt.Quantum;

namespace Qpt;

/// <summary>The immutable result of a reconstruction. Lists by row are in the order of the data's rows.</summary>
public sealed partial class Reconstruction
{
    private readonly TomographyData? data;

    internal Reconstruction(FitRun run, Estimate estimate, IReadOnlyList<Diagnosis> diagnoses, Estimate? withLoss)
        : this(run.Data, run.Options, estimate, diagnoses)
    {
        WasWarmStarted = run.Options.WarmStart is not null;
        Lossy ??= withLoss;
        Status = run.Monitor.Stopped ?? SolveStatus.Converged;
        Iterations = run.Monitor.Iterations;
        Elapsed = run.Monitor.Elapsed;
        Device = run.Device.Kind;
        DeviceName = run.Device.Name;
        Draws = estimate.Posterior?.Best.All.Length ?? 0;
    }

    internal Reconstruction(
        TomographyData? data,
        ReconstructionOptions options,
        Estimate estimate,
        IReadOnlyList<Diagnosis> diagnoses
    )
    {
        this.data = data;

        // Keeping the warm start would chain every earlier result of a tracking run to this one.
        Options = options with { WarmStart = null };
        Estimate = estimate;
        Lossy = options.Lossy ? estimate : null;
        Diagnoses = diagnoses;
    }

    /// <summary>The data that was fitted.</summary>
    /// <exception cref="InvalidOperationException">The result was loaded from a file without its data.</exception>
    public TomographyData Data =>
        data ?? throw new InvalidOperationException("A result file does not hold its data. Give that to Load too.");

    /// <summary>
    /// The options that ran, without the warm start, and with a calibration's errors as they were finally split.
    /// </summary>
    public ReconstructionOptions Options { get; }

    /// <summary>The channel, which is physical whatever the <see cref="Status"/>.</summary>
    /// <exception cref="InvalidOperationException">The data is of a state.</exception>
    public Channel Channel =>
        !IsState
            ? new Channel(Factor, Estimate.SuccessProbability)
            : throw new InvalidOperationException("The data is of a state. Use State.");

    /// <summary>The state, from state tomography.</summary>
    /// <exception cref="InvalidOperationException">The data is of a channel.</exception>
    public QuantumState State =>
        IsState
            ? new QuantumState(Factor)
            : throw new InvalidOperationException("The data is of a channel. Use Channel.");

    /// <summary>Reasons to doubt the result, the likeliest cause first. Read them before quoting a figure.</summary>
    public IReadOnlyList<Diagnosis> Diagnoses { get; }

    /// <summary>The sentences of the <see cref="Diagnoses"/>.</summary>
    public IReadOnlyList<string> Warnings => [.. Diagnoses.Select(diagnosis => diagnosis.Message)];

    /// <summary>Why the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The solver that ran last; never <see cref="Solver.Auto"/>.</summary>
    public Solver Solver => Estimate.Solver;

    /// <summary>The device that ran; never <see cref="DeviceKind.Auto"/>.</summary>
    public DeviceKind Device { get; internal init; }

    /// <summary>The iterations taken, without those of sampling.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The time taken.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The lasso's objective at this channel; null for the robust estimator.</summary>
    public double? Objective => Estimate.Objective;

    /// <summary>A proven lower bound on the lasso's optimum; null for the robust estimator.</summary>
    public double? LowerBound => Estimate.LowerBound;

    /// <summary>
    /// The number of Kraus operators that the fit needed, beside its depolarising part. A mean over draws has more.
    /// </summary>
    public int KrausRank => Estimate.KrausRank;

    /// <summary>
    /// The clean rows' residuals as a multiple of shot noise, at least 1; null for the lasso, or without counts.
    /// </summary>
    public double? NoiseScale => Estimate.NoiseScale;

    /// <summary>For counts at an unknown rate, the counts of an outcome that is certain; otherwise null.</summary>
    public double? Rate => Estimate.Rate;

    /// <summary>
    /// The value that the channel predicts for each row; none if the result was loaded without its data.
    /// </summary>
    public IReadOnlyList<double> Predictions => Estimate.Predictions.AsReadOnly();

    /// <summary>The estimated corruption of each row, in the units of its value.</summary>
    public IReadOnlyList<double> Corruption => Estimate.Corruption.AsReadOnly();

    /// <summary>The probability that each row is corrupted; null for the lasso, which has no model of that.</summary>
    public IReadOnlyList<double>? OutlierProbabilities => Estimate.OutlierProbabilities?.AsReadOnly();

    /// <summary>The zero-based indices of the rows judged corrupted, in ascending order.</summary>
    public IReadOnlyList<int> Flagged => Estimate.Flagged.AsReadOnly();

    /// <summary>
    /// The number of draws from the posterior behind the channel and its intervals; zero for a fit alone.
    /// </summary>
    public int Draws { get; internal init; }

    internal Estimate Estimate { get; }

    internal bool WasWarmStarted { get; }

    internal string DeviceName { get; init; } = "";

    /// <summary>The fit that lets probability go missing, if that was asked for or diagnosed.</summary>
    internal Estimate? Lossy { get; }

    internal bool IsState => Factor.Inputs == 1;

    internal ChoiFactor Factor => Estimate.Factor;

    /// <summary>
    /// A 95% interval for any figure of the channel, such as its purity; null without <see cref="Draws"/>.
    /// </summary>
    /// <param name="figure">It is called for two channels near each draw, on the caller's thread.</param>
    public (double Low, double High)? Interval(Func<Channel, double> figure)
    {
        ArgumentNullException.ThrowIfNull(figure);
        return Estimate.Posterior?.Interval((factor, success) => figure(new Channel(factor, success)), figure(Channel));
    }

    /// <summary>A 95% interval for any figure of the state; null without <see cref="Draws"/>.</summary>
    /// <param name="figure">It is called for two states near each draw, on the caller's thread.</param>
    public (double Low, double High)? StateInterval(Func<QuantumState, double> figure)
    {
        ArgumentNullException.ThrowIfNull(figure);
        return Estimate.Posterior?.Interval((factor, _) => figure(new QuantumState(factor)), figure(State));
    }

    /// <summary>
    /// The quick fit, if it had no rival, and its noise and its columns mean the same for other data.
    /// </summary>
    internal RobustFit? RobustFitFor(TomographyData other, ReconstructionOptions options)
    {
        if (Status != SolveStatus.Converged || Estimate.Robust?.Choice is not { Rival: null } choice)
            return null;
        return
            Options.Lossy == options.Lossy
            && Data.HasShots == other.HasShots
            && Data.ValuesAreCounts == other.ValuesAreCounts
            ? choice.Best
            : null;
    }
}
