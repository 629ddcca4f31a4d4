namespace Qpt.Estimators.Robust;

/// <summary>Decides how much of a calibration's symmetric error is thermal population rather than readout.</summary>
/// <remarks>
/// A run with no gate cannot tell, but an entangling gate spreads an input error over other qubits, and a readout
/// error does not. So the share is the one under which the gate's own data has the best penalised likelihood.
/// </remarks>
internal sealed class ThermalShare(FitRun run, SpamModel calibrated)
{
    /// <summary>The shares that are tried are multiples of one over this.</summary>
    private const int Steps = 4;

    /// <summary>
    /// The deviation of a share that could be anything. The posterior narrows it as far as the data does.
    /// </summary>
    private const double Undecided = 0.29;

    private readonly Dictionary<int, double> criteria = [];
    private Fit? first;

    /// <summary>A state has no inputs, so its data cannot tell either.</summary>
    private bool IsState => run.Problem.Data.Scheme == Scheme.State;

    /// <summary>The share that could be anything, where a later fit will decide it.</summary>
    public SpamModel Middle => calibrated.WithThermalShare(0.5, Undecided);

    /// <summary>Where the data cannot choose, the fits with no thermal population and with the most.</summary>
    public Fit[] Extremes(Fit chosen) =>
        IsState ? [RobustEstimator.Refit(At(0).Aside(), chosen), RobustEstimator.Refit(At(1).Aside(), chosen)] : [];

    /// <summary>
    /// Walks downhill from the middle, then takes the lowest point of a parabola through the neighbours.
    /// </summary>
    public SpamModel Choose()
    {
        if (IsState)
            return calibrated.WithThermalShare(0.5);

        int best = Steps / 2;
        foreach (int direction in (int[])[-1, 1])
        {
            while (best + direction is >= 0 and <= Steps && Criterion(best) > Criterion(best + direction))
                best += direction;
        }

        double curvature = best is 0 or Steps ? 0 : Criterion(best - 1) - (2 * Criterion(best)) + Criterion(best + 1);
        double offset = curvature > 0 ? (Criterion(best - 1) - Criterion(best + 1)) / (2 * curvature) : 0;
        return calibrated.WithThermalShare((best + offset) / Steps, Undecided);
    }

    private FitRun At(double share) => run.With(run.Options with { Spam = calibrated.WithThermalShare(share) });

    private double Criterion(int step)
    {
        if (criteria.TryGetValue(step, out double known))
            return known;
        var trial = At(step / (double)Steps);
        var fit = first is null ? RobustEstimator.Search(trial) : RobustEstimator.Refit(trial, first, int.MaxValue);
        first ??= fit;
        return criteria[step] = fit.Evidence?.Criterion ?? double.PositiveInfinity;
    }
}
