namespace Qpt;

/// <summary>Decides how much of a calibration's symmetric error is thermal population rather than readout.</summary>
/// <remarks>
/// A run with no gate cannot tell, but an entangling gate spreads an input error over other qubits, and a readout
/// error does not. So the share is the one under which the gate's own data has the best penalised likelihood.
/// </remarks>
internal static class ThermalShare
{
    private const int Steps = 4;

    public static SpamModel Choose(TomographyData input, SpamModel calibrated, ReconstructionOptions options, OpenedDevice device, SolveMonitor monitor)
    {
        RobustFit? middle = null;
        double Criterion(int step)
        {
            var data = new RobustData(input, new(input.Rows, calibrated.WithThermalShare(step / (double)Steps)), options.Lossy);
            using var fitter = new RobustFitter(device.Device, data, monitor);
            var ladder = new RankLadder(fitter, device.Memory);
            var fit = middle is null ? new RobustSearch(fitter, ladder, options.Seed).FromScratch().Best : ladder.Reselect(middle, new(options.Seed, Draws.Starts, -2)).Best;
            middle ??= fit;
            return ladder.Criterion(fit);
        }

        // Walk downhill from the middle, then take the lowest point of a parabola through the neighbours.
        var known = new Dictionary<int, double>();
        double At(int step) => known.TryGetValue(step, out double value) ? value : known[step] = Criterion(step);
        int best = Steps / 2;
        foreach (int direction in (int[])[-1, 1])
        {
            while (best + direction is >= 0 and <= Steps && At(best) > At(best + direction))
                best += direction;
        }

        double curvature = best is 0 or Steps ? 0 : At(best - 1) - (2 * At(best)) + At(best + 1);
        return calibrated.WithThermalShare((best + (curvature > 0 ? (At(best - 1) - At(best + 1)) / (2 * curvature) : 0)) / Steps);
    }
}
