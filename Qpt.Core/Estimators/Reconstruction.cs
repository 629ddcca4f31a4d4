using Qpt.Estimators;
using Qpt.Estimators.Robust;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt;

/// <summary>The immutable result of a reconstruction. Lists by row are in the order of the data's rows.</summary>
public sealed partial class Reconstruction
{
    private readonly Estimate estimate;

    internal Reconstruction(
        TomographyData data,
        ReconstructionOptions options,
        Estimate estimate,
        SolveMonitor monitor,
        OpenedDevice device,
        IReadOnlyList<string> warnings
    )
    {
        // Keeping the warm start would chain every earlier result of a tracking run to this one.
        Data = data;
        Options = options with { WarmStart = null };
        WasWarmStarted = options.WarmStart is not null;
        this.estimate = estimate;
        Status = monitor.Stopped ?? SolveStatus.Converged;
        Iterations = monitor.Iterations;
        Elapsed = monitor.Elapsed;
        History = monitor.History;
        Device = device.Kind;
        DeviceName = device.Name;
        Warnings = warnings;
    }

    /// <summary>The data that was fitted.</summary>
    public TomographyData Data { get; }

    /// <summary>
    /// The options that ran, without the warm start, and with a calibration's errors as they were finally split.
    /// </summary>
    public ReconstructionOptions Options { get; }

    /// <summary>The channel, which is physical whatever the <see cref="Status"/>.</summary>
    /// <exception cref="InvalidOperationException">The data is of a state.</exception>
    public Channel Channel =>
        Data.Scheme != Scheme.State
            ? new Channel(Factor, estimate.SuccessProbability)
            : throw new InvalidOperationException("The data is of a state. Use State.");

    /// <summary>The state, from state tomography.</summary>
    /// <exception cref="InvalidOperationException">The data is of a channel.</exception>
    public QuantumState State =>
        Data.Scheme == Scheme.State
            ? new QuantumState(Factor)
            : throw new InvalidOperationException("The data is of a channel. Use Channel.");

    /// <summary>Reasons to doubt the result, as sentences. Read them before quoting a figure.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Why the solve ended.</summary>
    public SolveStatus Status { get; }

    /// <summary>The solver that ran last; never <see cref="Solver.Auto"/>.</summary>
    public Solver Solver => estimate.Solver;

    /// <summary>The device that ran; never <see cref="DeviceKind.Auto"/>.</summary>
    public DeviceKind Device { get; }

    /// <summary>The iterations taken, without those of resamples.</summary>
    public int Iterations { get; }

    /// <summary>The time taken.</summary>
    public TimeSpan Elapsed { get; }

    /// <summary>The lasso's objective at this channel; null for the robust estimator.</summary>
    public double? Objective => estimate.Objective;

    /// <summary>A proven lower bound on the lasso's optimum; null for the robust estimator.</summary>
    public double? LowerBound => estimate.LowerBound;

    /// <summary>The number of Kraus operators, beside the robust estimator's depolarising part.</summary>
    public int KrausRank => estimate.KrausRank;

    /// <summary>
    /// The clean rows' residuals as a multiple of shot noise, at least 1; null for the lasso, or without counts.
    /// </summary>
    public double? NoiseScale => estimate.NoiseScale;

    /// <summary>For counts at an unknown rate, the counts of an outcome that is certain; otherwise null.</summary>
    public double? Rate => estimate.Rate;

    /// <summary>The value that the channel predicts for each row.</summary>
    public IReadOnlyList<double> Predictions => estimate.Predictions.AsReadOnly();

    /// <summary>The estimated corruption of each row, in the units of its value.</summary>
    public IReadOnlyList<double> Corruption => estimate.Corruption.AsReadOnly();

    /// <summary>The probability that each row is corrupted; null for the lasso, which has no model of that.</summary>
    public IReadOnlyList<double>? OutlierProbabilities => estimate.OutlierProbabilities?.AsReadOnly();

    /// <summary>The zero-based indices of the rows judged corrupted, in ascending order.</summary>
    public IReadOnlyList<int> Flagged => estimate.Flagged.AsReadOnly();

    internal bool WasWarmStarted { get; }

    internal string DeviceName { get; }

    internal IReadOnlyList<SolveProgress> History { get; }

    internal ChoiFactor Factor => estimate.Factor;

    /// <summary>
    /// A 95% interval for the process fidelity to any target; null without <see
    /// cref="ReconstructionOptions.Bootstrap"/>.
    /// </summary>
    public (double Low, double High)? FidelityInterval(Channel target)
    {
        Channel.ProcessFidelity(target);
        return Interval(target.Factor);
    }

    /// <summary>
    /// A 95% interval for the fidelity to any state; null without <see cref="ReconstructionOptions.Bootstrap"/>.
    /// </summary>
    public (double Low, double High)? FidelityInterval(QuantumState target)
    {
        State.Fidelity(target);
        return Interval(target.Factor);
    }

    /// <summary>The robust fit, if its noise model and its columns mean the same for other data.</summary>
    internal RobustFit? RobustFitFor(TomographyData data, ReconstructionOptions options) =>
        (Options.Lossy, Data.HasShots, Data.ValuesAreCounts) == (options.Lossy, data.HasShots, data.ValuesAreCounts)
            ? estimate.Fit
            : null;

    internal (double Low, double High)? Interval(ChoiFactor target) =>
        estimate.Resamples?.Interval(Factor.Fidelity(target), target);
}
