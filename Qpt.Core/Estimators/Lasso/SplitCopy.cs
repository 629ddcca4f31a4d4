namespace Qpt.Estimators.Lasso;

/// <summary>One copy of the unknown in the splitting solver, with its dual variable and its penalty.</summary>
internal sealed class SplitCopy(Workspace workspace, int length, double penalty)
{
    private readonly IDevice device = workspace.Device;
    private readonly DeviceVector lastValue = workspace.Vector(length);
    private readonly DeviceVector lastDual = workspace.Vector(length);
    private readonly DeviceVector norms = workspace.Vector(2);
    private bool hasHistory;

    /// <summary>The point s whose proximal step gives <see cref="Value"/>.</summary>
    public DeviceVector State { get; } = workspace.Vector(length);

    public DeviceVector Value { get; } = workspace.Vector(length);

    public double Penalty { get; private set; } = penalty;

    /// <summary>The dual variable, penalty·(state − value).</summary>
    public void Dual(DeviceVector destination) => device.Combine(Penalty, State, -Penalty, Value, destination);

    /// <summary>Moves the state toward the consensus.</summary>
    public void Relax(DeviceVector consensus, double relaxation) =>
        device.Combine(1, State, relaxation, consensus, -relaxation, Value, State);

    /// <summary>
    /// Moves the penalty toward the ratio of the distances that the dual and the value have gone since the last call.
    /// </summary>
    /// <param name="bias">Multiplies that ratio.</param>
    /// <param name="largestFactor">Limits the change.</param>
    public void Balance(double bias, double largestFactor)
    {
        device.Combine(1, lastValue, -1, Value, lastValue);
        device.Combine(1, lastDual, -Penalty, State, Penalty, Value, lastDual);
        device.Dot(lastValue, lastValue, norms.Slice(0, 1));
        device.Dot(lastDual, lastDual, norms.Slice(1, 1));
        Span<double> read = stackalloc double[2];
        device.Read(norms, read);
        device.Copy(Value, lastValue);
        Dual(lastDual);
        if (hasHistory && read[0] > 0 && read[1] > 0)
        {
            Penalty *= Math.Clamp(
                Math.Sqrt(bias * Math.Sqrt(read[1] / read[0]) / Penalty),
                1 / largestFactor,
                largestFactor
            );
            device.Combine(1, Value, 1 / Penalty, lastDual, State);
        }

        hasHistory = true;
    }
}
