using Qpt.Data;
using Qpt.Numerics;

namespace Qpt.Estimators.Robust;

/// <summary>Decides how much of a calibration's symmetric error is thermal population rather than readout.</summary>
/// <remarks>
/// A run with no gate cannot tell, but an entangling gate spreads an input error over other qubits, and a readout
/// error does not. So the share is the one under which the gate's own data has the best penalised likelihood.
/// </remarks>
internal sealed class ThermalShare(
    TomographyData input,
    SpamModel calibrated,
    ReconstructionOptions options,
    OpenedDevice device,
    SolveMonitor monitor
)
{
    /// <summary>The shares that are tried are multiples of one over this.</summary>
    private const int Steps = 4;

    private readonly Dictionary<int, double> criteria = [];
    private RobustFit? first;

    /// <summary>
    /// Walks downhill from the middle, then takes the lowest point of a parabola through the neighbours.
    /// </summary>
    public SpamModel Choose()
    {
        int best = Steps / 2;
        foreach (int direction in (int[])[-1, 1])
        {
            while (best + direction is >= 0 and <= Steps && Criterion(best) > Criterion(best + direction))
                best += direction;
        }

        double curvature = best is 0 or Steps ? 0 : Criterion(best - 1) - (2 * Criterion(best)) + Criterion(best + 1);
        double offset = curvature > 0 ? (Criterion(best - 1) - Criterion(best + 1)) / (2 * curvature) : 0;
        return calibrated.WithThermalShare((best + offset) / Steps);
    }

    private double Criterion(int step)
    {
        if (criteria.TryGetValue(step, out double known))
            return known;
        var design = new Design(input.Rows, calibrated.WithThermalShare(step / (double)Steps));
        using var fitter = new RobustFitter(
            device.Device,
            new RobustProblem(new Frequencies(input, design), options.Lossy),
            monitor
        );
        var ladder = new RankLadder(fitter, device.Memory);
        var choice = first is null
            ? new RobustSearch(fitter, ladder, options.Seed).FromScratch()
            : ladder.Reselect(first, new SeededRandom(options.Seed, Draws.Starts, -2));
        first ??= choice.Best;
        return criteria[step] = ladder.Criterion(choice.Best);
    }
}
