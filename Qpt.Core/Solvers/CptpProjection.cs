using Qpt.Kernels.Cpu;

namespace Qpt.Solvers;

/// <summary>
/// The nearest channel to a Hermitian χ, from the dual problem in the d² multipliers w of trace preservation.
/// </summary>
/// <remarks>It minimises ‖(χ + w)₊‖²/2 − w·target, whose gradient is the error in the trace of (χ + w)₊.</remarks>
internal sealed class CptpProjection : IObjective
{
    private const int MostIterations = 5000;
    private const int Memory = 30;

    /// <summary>The error in the trace at which to stop, relative to the norm of χ.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>A small error that has not fallen for this many steps is at the eigensolver's rounding.</summary>
    private const int Patience = 30;

    /// <summary>An error above this would change the answer visibly when it is normalised away.</summary>
    private const double WorstError = 1e-6;

    private readonly Workspace workspace;
    private readonly IDevice device;
    private readonly MatrixFrame frame;
    private readonly TraceConstraint constraint;
    private readonly PositiveProjector projector;
    private readonly SignProjector? signProjector;
    private readonly DeviceVector given;
    private readonly DeviceVector coordinates;
    private readonly DeviceVector sums;
    private readonly DeviceMatrix matrix;
    private readonly DeviceMatrix positive;

    private CptpProjection(Workspace workspace, HostMatrix chi)
    {
        int order = chi.Rows;
        int qubits = int.Log2(order) / 2;
        this.workspace = workspace;
        device = workspace.Device;
        frame = new MatrixFrame(workspace, qubits, qubits, OperatorBasis.Pauli);
        constraint = new TraceConstraint(workspace, 1 << qubits, 1 << qubits);
        projector = new PositiveProjector(workspace, order);
        signProjector = device is CpuDevice ? null : new SignProjector(workspace, order);
        matrix = workspace.Complex(chi);
        positive = workspace.Complex(order, order);
        given = workspace.Vector(order * order);
        coordinates = workspace.Vector(order * order);
        sums = workspace.Vector(2);

        // The part of χ along the constraint's normals has no effect on the answer, so start with it already right.
        var column = workspace.Vector(order);
        frame.ToCoordinates(matrix, given);
        constraint.Column(given, column);
        device.Combine(1, constraint.Target, -1, column, column);
        constraint.Add(1, column, 1, given);
    }

    /// <summary>
    /// The device finds the multipliers. The host checks them, and builds the answer from them itself.
    /// </summary>
    public static ChoiFactor Run(OpenedDevice device, HostMatrix chi, CancellationToken cancellationToken)
    {
        using var workspace = new Workspace(device.Device);
        var dual = new CptpProjection(workspace, chi);
        var (multipliers, reached) = dual.Minimize(Math.Max(1, Math.Sqrt(chi.SquaredNorm())), cancellationToken);
        if (device.Kind == DeviceKind.Cpu)
            return reached < WorstError
                ? dual.Answer()
                : throw new InvalidInputException(
                    "The matrix is too far from any channel for its projection to be found in double precision."
                );

        using var host = new CpuDevice(Environment.ProcessorCount);
        using var onHost = new Workspace(host);
        var check = new CptpProjection(onHost, chi);
        var error = onHost.Vector(chi.Rows);
        check.Evaluate(onHost.Vector(device.Device.ToArray(multipliers)), error, onHost.Vector(1));
        bool agrees = host.ToArray(error).All(entry => Math.Abs(entry) < WorstError);
        return agrees ? check.Answer() : throw DeviceException.Disagrees(device.Name);
    }

    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        device.Copy(given, coordinates);
        constraint.Add(1, point, 1, coordinates);
        frame.ToMatrix(coordinates, matrix);
        if (signProjector is null)
            projector.Project(matrix, positive);
        else
            signProjector.Project(matrix, positive);

        frame.ToCoordinates(positive, coordinates);
        constraint.Column(coordinates, gradient);
        device.Combine(1, gradient, -1, constraint.Target, gradient);

        device.Dot(coordinates, coordinates, sums.Slice(0, 1));
        device.Dot(point, constraint.Target, sums.Slice(1, 1));
        device.Combine(0.5, sums.Slice(0, 1), -1, sums.Slice(1, 1), value);
    }

    private (DeviceVector Multipliers, double Error) Minimize(double size, CancellationToken cancellationToken)
    {
        var optimizer = new Lbfgs(workspace, this, matrix.Rows, Memory);
        optimizer.Start(firstStep: size / matrix.Rows);
        var monitor = SolveMonitor.Unlimited();
        double error = optimizer.Run(new DescentGoal(Steps: 0), monitor).GradientNorm;
        double least = double.PositiveInfinity;
        int stalled = 0;
        while (error > Tolerance * size && monitor.Iterations < MostIterations && stalled < Patience)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var status = optimizer.Run(new DescentGoal(Steps: 1), monitor);
            error = status.GradientNorm;
            if (status.StepsLeft > 0)
                break;
            stalled = error < least || error > WorstError ? 0 : stalled + 1;
            least = Math.Min(least, error);
        }

        return (optimizer.Point, error);
    }

    private ChoiFactor Answer()
    {
        var factor = workspace.Complex(matrix.Rows, projector.Factor.Columns);
        frame.Leave(projector.Factor, factor);
        return new ChoiFactor(1 << (int.Log2(matrix.Rows) / 2), device.ToHost(factor)).TracePreserving();
    }
}
