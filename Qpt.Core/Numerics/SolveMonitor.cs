using System.Diagnostics;

namespace Qpt.Numerics;

/// <summary>The one place that decides when a solve stops early, and that tells the caller how it is going.</summary>
internal sealed class SolveMonitor(
    int maxIterations,
    TimeSpan? timeLimit,
    IProgress<SolveProgress>? progress,
    CancellationToken cancellationToken
)
{
    private readonly Lock gate = new();
    private long start = Stopwatch.GetTimestamp();

    public int Iterations { get; private set; }

    /// <summary>Why the solve was stopped, or null while it may go on.</summary>
    public SolveStatus? Stopped { get; private set; }

    /// <summary>Whether only sampling was left, so that a stop costs draws and nothing else.</summary>
    public bool FitHasConverged { get; set; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(start);

    public static SolveMonitor Unlimited() => new(int.MaxValue, null, null, CancellationToken.None);

    /// <summary>Counts an iteration, if there may be another.</summary>
    public bool ShouldContinue()
    {
        if (!IsStopped() && Iterations >= maxIterations)
            Stopped = SolveStatus.IterationLimit;
        if (Stopped is null)
            Iterations++;
        return Stopped is null;
    }

    /// <summary>Looks at the clock and the token without counting an iteration.</summary>
    public bool IsStopped()
    {
        if (cancellationToken.IsCancellationRequested)
            Stopped ??= SolveStatus.Cancelled;
        if (timeLimit is { } limit && Elapsed >= limit)
            Stopped ??= SolveStatus.TimeLimit;
        return Stopped is not null;
    }

    /// <summary>A monitor for work on the side, with the same deadline and token, and no limit on iterations.</summary>
    public SolveMonitor Branch() => new(int.MaxValue, timeLimit, null, cancellationToken) { start = start };

    /// <summary>Ends the solve for a fit that has used up its rounds without settling.</summary>
    public void GiveUp() => Stopped ??= SolveStatus.IterationLimit;

    public void Report(string stage, double fraction, double? objective = null, double? gap = null)
    {
        var report = new SolveProgress(stage, Math.Clamp(fraction, 0, 1), Iterations, objective, gap);
        lock (gate)
            progress?.Report(report);
    }
}
