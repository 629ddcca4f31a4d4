using Qpt.GateModels;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Robust;

/// <summary>One candidate of the robust estimator.</summary>
/// <param name="Point">Its channel.</param>
/// <param name="Score">How well that explains the rows, under the noise that it was fitted with.</param>
/// <param name="IsSettled">False if its refinement ran out of rounds.</param>
internal sealed record RobustFit(KrausPoint Point, RowScore Score, bool IsSettled = true)
{
    public int Rank => Point.Rank;

    public double Loss => Score.Loss;

    public NoiseModel Noise => Score.Noise;

    /// <summary>The fidelity between the two channels.</summary>
    public double Agreement(RobustFit other) => Point.Map().Fidelity(other.Point.Map());
}

/// <summary>The chosen fit, the fit of the next rank, and any other answer that the data cannot rule out.</summary>
internal sealed record RobustChoice(RobustFit Best, RobustFit? Above, RobustFit? Rival = null)
{
    /// <summary>The best fit of rank one, if the search began from scratch.</summary>
    public RobustFit? Unitary { get; init; }
}
