using Qpt.Sampling;
using Qpt.Solvers;

namespace Qpt.Estimators.Joint;

/// <summary>An objective as a function of a step from some point, in the units of a metric.</summary>
internal sealed class ScaledObjective(Workspace workspace, IObjective inner, double[] start, Metric metric) : IObjective
{
    private readonly IDevice device = workspace.Device;
    private readonly DeviceVector origin = workspace.Vector(start);
    private readonly DeviceVector scales = workspace.Vector(
        Array.ConvertAll(metric.Kinds, kind => metric.Scales[kind])
    );
    private readonly DeviceVector block = workspace.Vector(metric.Block);
    private readonly DeviceVector scratch = workspace.Vector(start.Length);
    private readonly int order = (int)Math.Sqrt(metric.Block.Length);

    /// <summary>The inner objective's point, at the last evaluation.</summary>
    public DeviceVector Point { get; } = workspace.Vector(start.Length);

    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        device.MultiplyEntries(scales, point, scratch);
        Mix(scratch, Point);
        device.Combine(1, Point, 1, origin, Point);
        inner.Evaluate(Point, scratch, value);
        Mix(scratch, gradient);
        device.MultiplyEntries(scales, gradient, gradient);
    }

    private void Mix(DeviceVector source, DeviceVector destination)
    {
        device.Copy(source, destination);
        device.Multiply(
            block.AsReal(order, order),
            source.Slice(0, order).AsColumn,
            destination.Slice(0, order).AsColumn
        );
    }
}
