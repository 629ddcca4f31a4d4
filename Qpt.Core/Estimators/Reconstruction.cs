using Qpt.Estimators;

namespace Qpt;

/// <summary>The immutable result of a reconstruction. Lists by row are in the order of the data's rows.</summary>
public sealed partial class Reconstruction
{
    internal Reconstruction(ReconstructionOptions options, Fit fit, Fit? withLoss, IReadOnlyList<Diagnosis> diagnoses)
    {
        Options = options;
        Fit = fit;
        Lossy = options.Lossy ? fit : withLoss;
        Diagnoses = diagnoses;
    }

    /// <summary>The data that was fitted.</summary>
    /// <exception cref="InvalidOperationException">The result was loaded from a file without its data.</exception>
    public TomographyData Data => Fit.Data;

    /// <summary>
    /// The options that ran, without the warm start, and with a calibration's errors as they were finally split.
    /// </summary>
    public ReconstructionOptions Options { get; }

    /// <summary>The channel, which is physical whatever the <see cref="Status"/>.</summary>
    /// <exception cref="InvalidOperationException">The data is of a state.</exception>
    public Channel Channel =>
        !IsState
            ? new Channel(Factor, Fit.SuccessProbability).Leaking(Leakage is not null)
            : throw new InvalidOperationException("The data is of a state. Use State.");

    /// <summary>The state, from state tomography.</summary>
    /// <exception cref="InvalidOperationException">The data is of a channel.</exception>
    public QuantumState State =>
        IsState
            ? new QuantumState(Factor)
            : throw new InvalidOperationException("The data is of a channel. Use Channel.");

    /// <summary>The gate's leakage, from data with three levels; otherwise null.</summary>
    public Leakage? Leakage => Fit.Leakage;

    /// <summary>What the preparations and the readout were taken to be.</summary>
    public ApparatusKind Apparatus { get; internal init; }

    /// <summary>The errors of a fitted <see cref="Apparatus"/>, first qubit first; none for any other.</summary>
    public IReadOnlyList<FittedQubit> FittedQubits => Fit.FittedQubits.AsReadOnly();

    /// <summary>Reasons to doubt the result, the likeliest cause first. Read them before quoting a figure.</summary>
    public IReadOnlyList<Diagnosis> Diagnoses { get; }

    /// <summary>The sentences of the <see cref="Diagnoses"/>.</summary>
    public IReadOnlyList<string> Warnings => [.. Diagnoses.Select(diagnosis => diagnosis.Message)];

    /// <summary>Why the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The solver that ran last; never <see cref="Solver.Auto"/>.</summary>
    public Solver Solver => Fit.Solver;

    /// <summary>The device that ran; never <see cref="DeviceKind.Auto"/>.</summary>
    public DeviceKind Device { get; internal init; }

    /// <summary>The iterations taken, without those of sampling.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The time taken.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The lasso's objective at this channel; null for the robust estimator.</summary>
    public double? Objective => Fit.Objective;

    /// <summary>A proven lower bound on the lasso's optimum; null for the robust estimator.</summary>
    public double? LowerBound => Fit.LowerBound;

    /// <summary>
    /// The number of Kraus operators that the fit needed, beside its depolarising part. A mean over draws has more.
    /// </summary>
    public int KrausRank => Fit.KrausRank;

    /// <summary>
    /// The clean rows' residuals as a multiple of shot noise, at least 1; null for the lasso, or without counts.
    /// </summary>
    public double? NoiseScale => Fit.NoiseScale;

    /// <summary>For counts at an unknown rate, the counts of an outcome that is certain; otherwise null.</summary>
    public double? Rate => Fit.Rate;

    /// <summary>
    /// The value that the channel predicts for each row; none if the result was loaded without its data.
    /// </summary>
    public IReadOnlyList<double> Predictions => Fit.Predictions.AsReadOnly();

    /// <summary>The estimated corruption of each row, in the units of its value.</summary>
    public IReadOnlyList<double> Corruption => Fit.Corruption.AsReadOnly();

    /// <summary>The probability that each row is corrupted; null for the lasso, which has no model of that.</summary>
    public IReadOnlyList<double>? OutlierProbabilities => Fit.OutlierProbabilities?.AsReadOnly();

    /// <summary>The zero-based indices of the rows judged corrupted, in ascending order.</summary>
    public IReadOnlyList<int> Flagged => Fit.Flagged.AsReadOnly();

    /// <summary>
    /// The number of draws from the posterior behind the channel and its intervals; zero for a fit alone.
    /// </summary>
    public int Draws { get; internal init; }

    /// <inheritdoc/>
    public override string ToString() =>
        $"{(IsState ? State.ToString() : Channel.ToString())}; {Messages.Count(Flagged.Count, "flagged row")}, "
        + $"{Messages.Count(Draws, "draw")}, {Messages.Count(Diagnoses.Count, "warning")}, {EnumNames.Of(Status)}";

    internal Fit Fit { get; }

    /// <summary>The file that it was loaded from.</summary>
    internal System.Text.Json.JsonElement? Source { get; init; }

    internal bool WasWarmStarted { get; init; }

    internal string DeviceName { get; init; } = "";

    /// <summary>The fit that lets probability go missing, if that was asked for or diagnosed.</summary>
    internal Fit? Lossy { get; }

    internal bool IsState => Factor.Inputs == 1;

    internal ChoiFactor Factor => Fit.Factor;
}
