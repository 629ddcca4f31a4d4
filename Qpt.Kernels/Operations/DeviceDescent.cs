namespace Qpt.Kernels;

/// <summary>When a descent ends, at the latest.</summary>
/// <param name="Steps">After this many steps.</param>
/// <param name="GradientNorm">At a gradient this small.</param>
/// <param name="Tolerance">After a few steps in a row that each promised less than this.</param>
internal readonly record struct DescentGoal(int Steps, double GradientNorm = 0, double Tolerance = 0);

/// <summary>
/// Where a descent stands. While it is backtracking, the function was last evaluated at a rejected point.
/// </summary>
internal readonly record struct DescentStatus(
    double Value,
    double GradientNorm,
    int StepsLeft,
    bool IsRunning,
    bool IsBacktracking
);

/// <summary>
/// Limited-memory BFGS whose whole iteration stays on the device. Only <see cref="Look"/> waits for it.
/// </summary>
internal sealed class DeviceDescent
{
    private readonly IDevice device;
    private readonly Action<DeviceVector, DeviceVector, DeviceVector> evaluate;
    private readonly Action<DeviceVector, DeviceVector> precondition;
    private readonly int memory;
    private readonly DescentLayout layout;
    private readonly DeviceVector state;
    private readonly DeviceMatrix stored;
    private readonly DeviceVector direction;
    private readonly DeviceVector trial;
    private readonly DeviceVector gradient;
    private readonly DeviceVector preconditioned;
    private readonly DeviceVector one;

    // The trial step, and then the change of the preconditioned gradient along it.
    private readonly DeviceMatrix pair;

    // Kept, so that a step allocates nothing.
    private readonly Action tryStep;
    private readonly Action accept;

    /// <param name="workspace">Owns the buffers.</param>
    /// <param name="length">The number of unknowns.</param>
    /// <param name="memory">The number of steps to learn from.</param>
    /// <param name="evaluate">
    /// From a point, stores the gradient and the value, which is not finite outside the domain.
    /// </param>
    /// <param name="precondition">
    /// Multiplies a gradient by a guess at the inverse curvature, which changes only before a <see cref="Start"/>.
    /// </param>
    public DeviceDescent(
        Workspace workspace,
        int length,
        int memory,
        Action<DeviceVector, DeviceVector, DeviceVector> evaluate,
        Action<DeviceVector, DeviceVector>? precondition = null
    )
    {
        device = workspace.Device;
        this.evaluate = evaluate;
        this.precondition = precondition ?? device.Copy;
        this.memory = memory;
        layout = new DescentLayout(memory);
        state = workspace.Vector(layout.Length);
        stored = workspace.Real(layout.Rows, length);
        Point = workspace.Vector(length);
        direction = workspace.Vector(length);
        trial = workspace.Vector(length);
        gradient = workspace.Vector(length);
        preconditioned = workspace.Vector(length);
        one = workspace.Vector([1]);
        pair = workspace.Real(2, length);
        tryStep = TryStep;
        accept = Accept;
    }

    public DeviceVector Point { get; }

    /// <summary>Starts again from zero with no history, and a first trial step of this length.</summary>
    public void Start(double firstStep)
    {
        device.Fill(0, Point);
        device.Fill(0, state);
        device.Fill(0, stored.Entries);
        device.Fill(firstStep, Scalar(DescentLayout.FirstStep));
        Continue();
    }

    /// <summary>Goes on with a slightly changed function, and the curvature learned so far.</summary>
    public void Continue()
    {
        evaluate(Point, gradient, Scalar(DescentLayout.Value));
        precondition(gradient, stored.Row(0));
        Turn(DescentPhase.Begin);
    }

    public void Aim(DescentGoal goal)
    {
        device.Write(
            [goal.Steps, goal.GradientNorm, goal.Tolerance, 0, 0],
            state.Slice(0, DescentLayout.IsRunning + 1)
        );
        if (goal.Steps > 0)
            device.CopyIfBelow(Scalar(DescentLayout.Slope), 0, one, Scalar(DescentLayout.IsRunning));
    }

    /// <summary>Goes toward the goal, for at most this many evaluations.</summary>
    public void Advance(int evaluations) => device.Repeat(evaluations, Scalar(DescentLayout.IsRunning), tryStep);

    public DescentStatus Look()
    {
        Span<double> read = stackalloc double[DescentLayout.Products + 1];
        device.Read(state.Slice(0, read.Length), read);
        return new DescentStatus(
            Value: read[DescentLayout.Value],
            GradientNorm: Math.Sqrt(read[DescentLayout.Products]),
            StepsLeft: (int)read[DescentLayout.StepsLeft],
            IsRunning: read[DescentLayout.IsRunning] > 0,
            IsBacktracking: read[DescentLayout.Backtracks] > 0
        );
    }

    private DeviceVector Scalar(int index) => state.Slice(index, 1);

    private void TryStep()
    {
        device.Multiply(Scalar(DescentLayout.StepLength).AsRow, direction.AsRow, pair.Row(0).AsRow);
        device.Combine(1, Point, 1, pair.Row(0), trial);
        evaluate(trial, gradient, Scalar(DescentLayout.TrialValue));
        device.Steer(DescentPhase.Judge, memory, state);
        device.Repeat(1, Scalar(DescentLayout.IsAccepted), accept);
    }

    private void Accept()
    {
        device.Copy(trial, Point);
        precondition(gradient, preconditioned);
        device.Combine(1, preconditioned, -1, stored.Row(0), pair.Row(1));
        device.Copy(preconditioned, stored.Row(0));
        var pairs = stored.RowRange(1, 2 * memory).Entries.AsReal(memory, 2 * Point.Length);
        device.CopyToRow(pair.Entries, Scalar(DescentLayout.Newest), pairs);
        Turn(DescentPhase.Learn);
    }

    private void Turn(DescentPhase phase)
    {
        device.Multiply(stored, gradient.AsColumn, state.Slice(DescentLayout.Products, layout.Rows).AsColumn);
        device.Steer(phase, memory, state);
        device.Multiply(state.Slice(layout.Coefficients, layout.Rows).AsRow, stored, direction.AsRow);
    }
}
