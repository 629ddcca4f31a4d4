namespace Qpt.Solvers;

/// <summary>Trace preservation in Pauli coordinates: the column of the identity output is (1/√N, 0, …, 0).</summary>
internal sealed class TraceConstraint
{
    private readonly IDevice device;
    private readonly DeviceVector unit;

    public TraceConstraint(Workspace workspace, int inputs, int outputs)
    {
        var first = new double[outputs * outputs];
        var target = new double[inputs * inputs];
        first[0] = 1;
        target[0] = 1 / Math.Sqrt(inputs * outputs);
        device = workspace.Device;
        unit = workspace.Vector(first);
        Target = workspace.Vector(target);
    }

    public DeviceVector Target { get; }

    /// <summary>Copies the constrained column out of the coordinates.</summary>
    public void Column(DeviceVector coordinates, DeviceVector column) =>
        device.Multiply(coordinates.AsReal(Target.Length, unit.Length), unit.AsColumn, column.AsColumn);

    /// <summary>coordinates = keep·coordinates + scale·column, in the constrained column.</summary>
    public void Add(double scale, DeviceVector column, double keep, DeviceVector coordinates) =>
        device.Multiply(scale, column.AsColumn, unit.AsRow, keep, coordinates.AsReal(Target.Length, unit.Length));
}
