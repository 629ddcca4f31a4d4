using Qpt.Kernels;

namespace Qpt;

/// <summary>The nearest channel to a Hermitian χ, from the dual problem in the d² multipliers w of trace preservation.</summary>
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

    private readonly IDevice device;
    private readonly MatrixFrame frame;
    private readonly TraceConstraint constraint;
    private readonly PositiveProjector projector;
    private readonly DeviceVector given, coordinates, sums;
    private readonly DeviceMatrix matrix, positive;

    private CptpProjection(Workspace workspace, HostMatrix chi, int qubits)
    {
        int order = chi.Rows;
        (device, frame, constraint) = (workspace.Device, new(workspace, qubits, qubits, OperatorBasis.Pauli), new(workspace, 1 << qubits, 1 << qubits));
        (projector, matrix, positive) = (new(workspace, order), workspace.Complex(chi), workspace.Complex(order, order));
        (given, coordinates, sums) = (workspace.Vector(order * order), workspace.Vector(order * order), workspace.Vector(2));

        // The part of χ along the constraint's normals has no effect on the answer, so start with it already right.
        var column = workspace.Vector(order);
        frame.ToCoordinates(matrix, given);
        constraint.Column(given, column);
        device.Combine(1, constraint.Target, -1, column, column);
        constraint.Add(1, column, 1, given);
    }

    public static ChoiFactor Run(IDevice device, HostMatrix chi, int qubits, CancellationToken cancellationToken)
    {
        using var workspace = new Workspace(device);
        var dual = new CptpProjection(workspace, chi, qubits);
        var optimizer = new Lbfgs(workspace, chi.Rows, Memory);
        double size = Math.Max(1, Math.Sqrt(chi.SquaredNorm()));
        optimizer.Start(dual, size / chi.Rows);
        double least = double.PositiveInfinity;
        for (int iteration = 0, stalled = 0; iteration < MostIterations && stalled < Patience && optimizer.GradientNorm > Tolerance * size && optimizer.Step(dual); iteration++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            stalled = optimizer.GradientNorm < least || optimizer.GradientNorm > WorstError ? 0 : stalled + 1;
            least = Math.Min(least, optimizer.GradientNorm);
        }

        if (!(optimizer.GradientNorm < WorstError))
            throw new InvalidInputException("The matrix is too far from any channel for its projection to be found in double precision.");

        var factor = workspace.Complex(chi.Rows, dual.projector.Factor.Columns);
        dual.frame.Leave(dual.projector.Factor, factor);
        return new ChoiFactor(1 << qubits, device.ToHost(factor)).TracePreserving();
    }

    public double Evaluate(DeviceVector point, DeviceVector gradient)
    {
        device.Copy(given, coordinates);
        constraint.Add(1, point, 1, coordinates);
        frame.ToMatrix(coordinates, matrix);
        projector.Project(matrix, positive);
        frame.ToCoordinates(positive, coordinates);
        constraint.Column(coordinates, gradient);
        device.Combine(1, gradient, -1, constraint.Target, gradient);
        device.Dot(coordinates, coordinates, sums.Slice(0, 1));
        device.Dot(point, constraint.Target, sums.Slice(1, 1));
        Span<double> read = stackalloc double[2];
        device.Read(sums, read);
        return (read[0] / 2) - read[1];
    }
}
