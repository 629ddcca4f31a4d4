namespace Qpt.Solvers;

/// <summary>A smooth function of a device vector.</summary>
internal interface IObjective
{
    /// <summary>
    /// Stores the gradient and the value, which is not finite outside the function's domain. It must not wait for an
    /// accelerator.
    /// </summary>
    void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value);
}

/// <summary>
/// The host's side of a <see cref="DeviceDescent"/>. After each run, the objective was last evaluated at
/// <see cref="Point"/>.
/// </summary>
internal sealed class Lbfgs(
    Workspace workspace,
    IObjective objective,
    int length,
    int memory,
    Action<DeviceVector, DeviceVector>? precondition = null
)
{
    /// <summary>The host looks at the clock and the token after this many evaluations.</summary>
    private const int LookInterval = 40;

    private readonly DeviceDescent descent = new(workspace, length, memory, objective.Evaluate, precondition);

    public DeviceVector Point => descent.Point;

    /// <summary>Starts again from zero with no history, and a first trial step of this length.</summary>
    public void Start(double firstStep) => descent.Start(firstStep);

    /// <summary>Goes on with a slightly changed function, and the curvature learned so far.</summary>
    public void Continue() => descent.Continue();

    /// <summary>Descends until the goal is met, no step lowers the value, or the monitor stops it.</summary>
    /// <param name="goal">When to stop.</param>
    /// <param name="monitor">Counts the steps.</param>
    /// <param name="readAlong">
    /// Asks for whatever else the host will want, so that it comes back with the same copy.
    /// </param>
    public DescentStatus Run(DescentGoal goal, SolveMonitor monitor, Action? readAlong = null)
    {
        int allowed = monitor.Allow(goal.Steps);
        descent.Aim(goal with { Steps = allowed });
        DescentStatus status;
        int evaluations = allowed;
        do
        {
            descent.Advance(Math.Min(LookInterval, evaluations));
            readAlong?.Invoke();
            status = descent.Look();
            evaluations = monitor.IsStopped() ? 1 : status.StepsLeft + 1;
        } while (status.IsRunning && (status.IsBacktracking || monitor.Stopped is null));

        monitor.Count(allowed - status.StepsLeft, wantedMore: allowed < goal.Steps && status.StepsLeft == 0);
        return status with { StepsLeft = status.StepsLeft + goal.Steps - allowed };
    }
}
