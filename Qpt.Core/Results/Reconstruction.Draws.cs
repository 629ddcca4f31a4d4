using Qpt.Estimators;
using Qpt.Estimators.Draws;
using Qpt.Likelihoods;
using Qpt.Results;
using Qpt.Results.Tuning;

namespace Qpt;

/// <content>What the draws and the residuals say, with no target.</content>
public sealed partial class Reconstruction
{
    private DepthFit[]? depths;
    private FSimAngles? angles;

    /// <summary>
    /// The number of independent draws that would say as much, for the worst-mixed figure; null without draws.
    /// </summary>
    public double? EffectiveDraws => Posterior?.Best.Mixing.EffectiveDraws;

    /// <summary>That figure's rank-normalised split R-hat, which is near 1 if the chains agree.</summary>
    public double? RHat => Posterior?.Best.Mixing.RHat;

    /// <summary>The fit at each number of repeats, in ascending order; none for data without repeats.</summary>
    public IReadOnlyList<DepthFit> Depths => (depths ??= DepthFit.Of(Fit)).AsReadOnly();

    /// <summary>The fSim angles; null unless this is a two-qubit gate that nearly conserves excitations.</summary>
    public FSimAngles? FSim
    {
        get => angles ??= IsState ? null : FSimAnalysis.Of(Channel, Fit.Posterior);
        internal init => angles = value;
    }

    /// <summary>The depths that a result file holds.</summary>
    internal DepthFit[] SavedDepths
    {
        init => depths = value;
    }

    /// <summary>Where a loss was diagnosed, the only draws are the lossy fit's.</summary>
    internal ChannelPosterior? Posterior => Fit.Posterior ?? Lossy?.Posterior;

    /// <summary>
    /// The 2.5% and 97.5% quantiles of any figure of the channel, such as its purity; null without <see cref="Draws"/>.
    /// </summary>
    /// <param name="figure">It is called for each draw, on the caller's thread.</param>
    public (double Low, double High)? Interval(Func<Channel, double> figure)
    {
        ArgumentNullException.ThrowIfNull(figure);
        _ = Channel;
        return Fit.Posterior?.IntervalOf(
            (factor, success) => figure(new Channel(factor, success).Leaking(Leakage is not null))
        );
    }

    /// <summary>Those quantiles of any figure of the state; null without <see cref="Draws"/>.</summary>
    /// <param name="figure">It is called for each draw, on the caller's thread.</param>
    public (double Low, double High)? StateInterval(Func<QuantumState, double> figure)
    {
        ArgumentNullException.ThrowIfNull(figure);
        _ = State;
        return Fit.Posterior?.IntervalOf((factor, _) => figure(new QuantumState(factor)));
    }

    /// <summary>Each row's residual in standard deviations of a clean row.</summary>
    public IReadOnlyList<double> StandardResiduals()
    {
        double[] residuals = [.. Data.Rows.Select((row, index) => row.Value - Predictions[index])];
        if (Fit.Noise is null && !Fit.Problem.Frequencies.HasShotNoise)
        {
            double spread = RobustSpread.Deviation(residuals);
            return Array.ConvertAll(residuals, residual => residual / Math.Max(spread, 1e-12));
        }

        double[] deviations = Fit.Deviations(Fit.Noise ?? new NoiseModel(Precision: 1, Floor: 0, Share: 0));
        return [.. residuals.Zip(deviations, (residual, deviation) => residual / deviation)];
    }
}
