using MathNet.Numerics.Statistics;

namespace Qpt.Estimators.Draws;

/// <summary>The one correction to the draws: for the scatter of their coherent error.</summary>
/// <remarks>
/// The fidelity is quadratic in the coherent error. The estimate is off by the noise, which lowers its fidelity by
/// <see cref="Size"/> on average, and each draw is off from the estimate by as much again. So the draws lie twice that
/// below the truth. docs/method.md has the derivation.
/// </remarks>
internal sealed class CoherentScatter
{
    /// <summary>A leading operator has a direction of its own only if it outweighs the next by this factor.</summary>
    private const double Dominance = 3;

    private readonly Draw[] draws;

    public CoherentScatter(Draw[] draws)
    {
        this.draws = draws;
        Weight = draws.Average(draw => draw.Lead.SquaredNorm());
        if (Weight <= Dominance * draws.Average(draw => draw.Columns.ColumnRange(1, 1).SquaredNorm()))
            return;

        // A Kraus operator's phase means nothing, so each is turned to match the first.
        var first = draws[0].Lead;
        HostMatrix InPhase(HostMatrix lead) =>
            lead * HostMatrix.Create(1, 1, (_, _) => Complex.FromPolarCoordinates(1, -Overlap(first, lead).Phase));
        var mean = Direction = draws.Select(draw => InPhase(draw.Lead)).Aggregate((a, b) => a + b).WithWeight(1);
        Size = Weight - draws.Average(draw => Math.Pow(Overlap(mean, draw.Lead).Magnitude, 2));
    }

    /// <summary>The mean weight of the draws' leading operators.</summary>
    public double Weight { get; }

    /// <summary>Their mean, at norm 1; null if no operator leads.</summary>
    public HostMatrix? Direction { get; }

    /// <summary>The fidelity to that mean which their scatter costs them.</summary>
    public double Size { get; }

    /// <summary>What to add to the draws' fidelities to a target.</summary>
    /// <param name="target">The target.</param>
    /// <param name="fidelities">Each draw's fidelity to it.</param>
    public double Correction(ChoiFactor target, double[] fidelities)
    {
        if (Direction is null)
            return 0;
        double Coherent(HostMatrix lead) => new ChoiFactor(target.Inputs, lead.WithWeight(1)).Fidelity(target);
        double[] coherent = Array.ConvertAll(draws, draw => Coherent(draw.Lead));

        // Where the data pins the fidelity itself, the other errors make up for the scatter, which then costs less.
        double response = fidelities.Covariance(coherent) / coherent.Variance() / Weight;
        return 2 * Size * Coherent(Direction) * (response > 0 ? Math.Min(response, 1) : 0);
    }

    private static Complex Overlap(HostMatrix a, HostMatrix b) => HostMatrix.Product(a, true, b, false)[0, 0];
}
