using System.Numerics;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Numerics;

namespace Qpt.Estimators.Posterior;

/// <summary>One channel from the posterior, scaled to trace 1.</summary>
/// <param name="Lead">The heaviest Kraus column, in phase with the other draws'.</param>
/// <param name="Errors">The other columns, heaviest first.</param>
/// <param name="Rates">Those of the <see cref="PauliFlips"/>.</param>
/// <param name="Trace">The trace that it had, relative to the quick fit's.</param>
internal sealed record Draw(HostMatrix Lead, HostMatrix Errors, double[] Rates, double Trace)
{
    public double LeadWeight { get; } = Lead.SquaredNorm();

    public static Draw From(HostMatrix columns, double[] rates, HostMatrix anchor)
    {
        double trace = columns.SquaredNorm() + rates.Sum();
        var axes = HostMatrix.Product(columns, true, columns, false).Eigen().Vectors;
        columns *= 1 / Math.Sqrt(trace) * axes;
        var lead = columns.LeadingColumns(1);
        var turn = Complex.FromPolarCoordinates(1, -HostMatrix.Product(anchor, true, lead, false)[0, 0].Phase);
        return new Draw(
            lead * HostMatrix.Create(1, 1, (_, _) => turn),
            columns.ColumnRange(1, columns.Columns - 1),
            Array.ConvertAll(rates, rate => rate / trace),
            trace
        );
    }

    /// <summary>
    /// A share of the same errors, and a leading operator in another direction that has the rest of the weight.
    /// </summary>
    public Draw Along(HostMatrix direction, double keptErrors) =>
        new(
            Math.Sqrt(1 - (keptErrors * (1 - LeadWeight))) * direction,
            Math.Sqrt(keptErrors) * Errors,
            Array.ConvertAll(Rates, rate => keptErrors * rate),
            Trace
        );
}
