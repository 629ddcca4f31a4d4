namespace Qpt.Estimators.Posterior;

/// <summary>The trajectories after which each stage of a chain's warm-up ends.</summary>
internal static class WarmUp
{
    /// <summary>The noise has narrowed to the quick fit's, and is drawn from here on.</summary>
    public const int Cooled = 18;

    /// <summary>The chains have found the errors, so the curvature there gives their dense metric.</summary>
    public const int Shaped = 24;

    /// <summary>The scales are fixed, and only the step is still tuned.</summary>
    public const int Scaled = 45;

    public const int End = 60;
}
