using System.Diagnostics;

namespace Qpt.Runtime;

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
    private (double From, double To) part = (0, 1);
    private double done;

    public int Iterations { get; private set; }

    public int IterationsLeft => maxIterations - Iterations;

    /// <summary>Why the solve was stopped, or null while it may go on.</summary>
    public SolveStatus? Stopped { get; private set; }

    /// <summary>Whether only sampling was left, so that a stop costs draws and nothing else.</summary>
    public bool FitHasConverged { get; set; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(start);

    public static SolveMonitor Unlimited() => new(int.MaxValue, null, null, CancellationToken.None);

    /// <summary>Counts an iteration, if there may be another.</summary>
    public bool ShouldContinue()
    {
        int allowed = Allow(1);
        Count(allowed, wantedMore: allowed == 0);
        return allowed > 0;
    }

    /// <summary>How many of these iterations may be taken.</summary>
    public int Allow(int iterations) => IsStopped() ? 0 : Math.Min(iterations, IterationsLeft);

    public void Count(int iterations, bool wantedMore)
    {
        Iterations += iterations;
        if (wantedMore)
            GiveUp();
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

    /// <summary>A monitor for work on the side, with the same deadline and token, and iterations of its own.</summary>
    public SolveMonitor Branch(int iterations = int.MaxValue) =>
        new(iterations, timeLimit, null, cancellationToken) { start = start, Stopped = Stopped };

    /// <summary>Takes over what a branch has spent, and why it stopped.</summary>
    public void Merge(SolveMonitor branch)
    {
        lock (gate)
        {
            Iterations += branch.Iterations;
            Stopped ??= branch.Stopped;
        }
    }

    /// <summary>Ends the solve for a fit that has used up its iterations, or its rounds without settling.</summary>
    public void GiveUp() => Stopped ??= SolveStatus.IterationLimit;

    /// <summary>Makes the next reports cover the way from what is done to this share of the whole.</summary>
    public void Head(double toward) => part = (done, toward);

    public void Report(string stage, double fraction, double? objective = null, double? gap = null)
    {
        lock (gate)
        {
            double reached = part.From + ((part.To - part.From) * Math.Clamp(fraction, 0, 1));
            done = reached > done ? reached : done;
            progress?.Report(new SolveProgress(stage, done, Iterations, objective, gap));
        }
    }
}
