namespace Qpt;

/// <summary>Fits from many starts. A single random start ends on a wrong two-qubit gate about half the time.</summary>
internal sealed class StartSearch(RobustFitter fitter, int seed)
{
    /// <summary>At this rank there are few false minima, so a truncation of the fit is a good start.</summary>
    private const int WideRank = 4;

    /// <summary>Soft fits whose coherent parts are this close would sharpen to the same answer.</summary>
    private const double SameFit = 0.995;

    private const int SoftSteps = 150;

    /// <summary>A random start is a quarter depolarised, so that rows where it predicts nothing do not dominate.</summary>
    private const double StartingAngle = 0.5;

    /// <summary>The share of outliers that is assumed until the noise is fitted.</summary>
    private const double AssumedShare = 0.15;

    private readonly RobustData data = fitter.Data;

    /// <summary>The distinct fits of rank one, and a wide fit in case rank one says nothing about the channel.</summary>
    public (List<RobustFit> Narrow, RobustFit Wide) Run()
    {
        // False minima thin out as the rows outnumber the unknowns.
        double rowsPerUnknown = data.Design.DistinctRows / (double)data.Unknowns(1);
        int starts = rowsPerUnknown <= 6 || data.Design.Order <= 16 ? 60 : rowsPerUnknown <= 12 || data.Design.Order <= 64 ? 12 : 2;
        var (found, seen) = (new List<RobustFit>(), new List<ChoiFactor>());
        RobustFit? wide = null;
        for (int start = 0; start < starts && (start == 0 || fitter.Monitor.Stopped is null); start++)
        {
            var random = new SeededRandom(seed, Draws.Starts, start);
            var fit = Soften(start % 4 != 0 ? 1 : start % 8 == 0 ? Math.Min(WideRank, data.Design.Order) : 2, random);
            wide = wide is null || (fit.Rank(data) == wide.Rank(data) && fit.Loss < wide.Loss) ? fit : wide;
            if (fit.Rank(data) > 1)
                fit = Soften(fit.Truncated(data, 1, random), SoftSteps);
            fitter.Monitor.Report("trying starts", (start + 1.0) / starts);

            var coherent = fit.Observed(data).Map with { Depolarizing = 0 };
            if (seen.Exists(other => other.Fidelity(coherent) > SameFit))
                continue;
            seen.Add(coherent);
            found.Add(Sharpen(fit));
        }

        return (found, wide!);
    }

    /// <summary>Anneals from the soft loss to the mixture, narrowing the noise so that outliers are given up a few at a time.</summary>
    public RobustFit Sharpen(RobustFit fit)
    {
        fit = fitter.Descend(fit, data.Blurred(0.3, 1, AssumedShare), 30);
        fit = fitter.Descend(fit, data.Blurred(0.15, 0.5, AssumedShare), 30);
        return fitter.Refine(fit);
    }

    private RobustFit Soften(int rank, SeededRandom random)
    {
        var start = ChoiFactor.Random(data.Design.Inputs, data.Design.Outputs, rank + data.HiddenColumns, random);
        return Soften(new(start.Columns, StartingAngle, 0, default), rank == 1 ? SoftSteps : SoftSteps / 2);
    }

    private RobustFit Soften(RobustFit start, int steps) => fitter.Descend(start, data.Blurred(0.2, 2, 0), steps);
}
