namespace Qpt.Estimators;

/// <summary>One problem on its way through an estimator: where it runs, and what may stop it.</summary>
internal sealed record FitRun(Problem Problem, OpenedDevice Device, SolveMonitor Monitor)
{
    public ReconstructionOptions Options => Problem.Options;

    public FitRun With(ReconstructionOptions options) => this with { Problem = Problem.With(options) };

    /// <summary>The same run as work on the side, which neither spends its iterations nor reports progress.</summary>
    public FitRun Aside() => new(Problem.With(Options with { WarmStart = null }), Device, Monitor.Branch());
}
