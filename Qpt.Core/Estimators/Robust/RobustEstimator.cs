namespace Qpt;

/// <summary>Fits Kraus operators and a depolarising weight under a mixture of shot noise and outliers.</summary>
internal static class RobustEstimator
{
    public static Estimate Run(TomographyData input, Design design, ReconstructionOptions options, OpenedDevice device, SolveMonitor monitor)
    {
        var data = new RobustData(input, design, options.Lossy);
        using var fitter = new RobustFitter(device.Device, data, monitor);
        var ladder = new RankLadder(fitter, device.Memory);
        var search = new RobustSearch(fitter, ladder, options.Seed);
        var choice = (options.WarmStart?.RobustFitFor(input, options) is { } earlier ? search.FromEarlier(earlier) : null) ?? search.FromScratch();
        var best = monitor.Stopped is null ? fitter.Refine(choice.Best, isFinal: true) : choice.Best;
        bool assumesNoLoss = !data.IsLossy && !data.FitsRate && !input.ValuesAreExpectations;
        var withEfficiency = assumesNoLoss && monitor.Stopped is null ? fitter.RefineWithEfficiency(best) : null;
        choice = choice with { Best = best };

        var (means, probabilities) = fitter.Judge(best);
        var (map, trace) = best.Observed(data);
        if (device.Kind != DeviceKind.Cpu)
            Verify(data, best, means, device.Name);
        double[] predictions = design.Unsort(Array.ConvertAll(means, mean => data.Unit * (mean - data.Shift)));
        probabilities = design.Unsort(probabilities);

        // An unknown rate and an overall loss are the same thing, so the best input is taken to lose nothing.
        double bestSurvival = data.IsLossy && data.FitsRate ? trace * (((1 - map.Depolarizing) * map.KrausSum.Eigenvalues()[0]) + map.Depolarizing) : 1;
        double[] corruption = [.. input.Rows.Select((row, index) => probabilities[index] * (row.Value - predictions[index]))];
        int[] flagged = [.. Enumerable.Range(0, data.Count).Where(row => probabilities[row] > 0.5)];
        double range = data.FitsRate ? data.Unit * data.Gain : data.Unit;
        return new(
            map, map.Spectrum().Count(weight => weight - (map.Depolarizing / map.Order) > Estimate.VisibleWeight), Solver.Factored, predictions, corruption, flagged,
            [.. RobustWarnings.For(data, choice, ladder, [.. flagged.Select(row => corruption[row] / range)]), .. RobustWarnings.Losses(best, withEfficiency)])
        {
            Fit = monitor.Stopped is null && choice.Rival is null ? best : null,
            SuccessProbability = Math.Min(1, trace / bestSurvival),
            NoiseScale = data.HasShotNoise ? 1 / Math.Sqrt(best.Noise.Precision) : null,
            Rate = data.FitsRate ? data.Unit * data.Gain * Math.Exp(best.LogRate) * bestSurvival : null,
            OutlierProbabilities = probabilities,
            Resamples = options.Bootstrap > 0 && monitor.Stopped is null ? Bootstrap.Run(fitter, choice, options, device) : null,
        };
    }

    /// <summary>Checks on the host that the fit is physical, and that the device's predictions and likelihood are its own.</summary>
    private static void Verify(RobustData data, RobustFit fit, double[] means, string deviceName)
    {
        using var host = new Kernels.Cpu.CpuDevice(1);
        using var check = new RobustFitter(host, data, new(1, null, null, default));
        double[] expected = check.Judge(fit).Means;
        bool agrees = expected.Zip(means, (a, b) => Math.Abs(a - b) < 1e-9).All(close => close)
            && (fit.Noise.Share == 0 || Math.Abs(check.LastLoss - fit.Loss) < 1e-6 * (data.Count + Math.Abs(fit.Loss)))
            && new ChoiFactor(data.Design.Inputs, fit.Columns).IsTracePreserving;
        if (!agrees)
            throw DeviceException.Disagrees(deviceName);
    }
}
