using Qpt.Kernels.Cpu;
using Qpt.Solvers;

namespace Qpt.Results;

/// <summary>Brackets the diamond norm of the difference of two maps.</summary>
/// <remarks>
/// With J the difference of the Choi matrices and σ an input state, let Q = Tr_out |(√σ ⊗ 1)·J·(√σ ⊗ 1)|. Then Tr Q is
/// a lower bound that is concave in σ, with the gradient G = σ^(−1/2)·Q·σ^(−1/2), and the largest eigenvalue of G is an
/// upper bound. L-BFGS climbs on σ = (1 − ε)·AAᴴ/Tr AAᴴ + ε·I/d. The best σ is often singular; the small ε keeps G well
/// defined there, and costs at most that share of the norm.
/// </remarks>
internal sealed class DiamondNorm(IDevice device, HostMatrix difference, int dimension) : IObjective
{
    /// <summary>The relative width at which to stop.</summary>
    private const double Tolerance = 8e-4;

    private const double Mixed = 2e-4;
    private const int Memory = 20;
    private const int MostSteps = 1000;

    /// <summary>
    /// Each bound moves outward by this, which is far more than the rounding error of the decompositions.
    /// </summary>
    private const double Rounding = 1e-9;

    private readonly double size = Math.Sqrt(difference.SquaredNorm());
    private double lower;
    private double upper = double.PositiveInfinity;

    public static (double Lower, double Upper) Between(
        Channel first,
        Channel second,
        CancellationToken cancellationToken
    )
    {
        static HostMatrix Choi(Channel channel) =>
            channel.Dimension * channel.SuccessProbability * channel.Factor.Mix(channel.Factor.Columns);
        first.Factor.RequireDense();
        var difference = Choi(first) - Choi(second);
        if (difference.SquaredNorm() < Rounding * Rounding / difference.Rows)
            return (0, Rounding);

        using var device = new CpuDevice(Environment.ProcessorCount);
        using var workspace = new Workspace(device);
        var bounds = new DiamondNorm(device, difference, first.Dimension);
        var optimizer = new Lbfgs(workspace, bounds, 2 * difference.Rows, Memory);
        optimizer.Start(firstStep: 0.5);
        for (int step = 0; step < MostSteps && bounds.upper - bounds.lower > Tolerance * bounds.lower; step++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (optimizer.Run(new DescentGoal(Steps: 1), SolveMonitor.Unlimited()).StepsLeft > 0)
                break;
        }

        return (Math.Clamp(bounds.lower * (1 - Rounding), 0, 2), Math.Min(2, bounds.upper * (1 + Rounding)));
    }

    /// <summary>The negative lower bound, at A = I + point. It reads, which only a CPU allows.</summary>
    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        var identity = HostMatrix.Identity(dimension);
        var factor = identity + new HostMatrix(dimension, dimension, device.ToArray(point));
        double norm = factor.SquaredNorm();
        var free = 1 / norm * factor.Outer();
        var state = ((1 - Mixed) * free).Plus(Mixed / dimension, identity);

        var marginal = AbsoluteMarginal(state.Function(Math.Sqrt));
        var inverseRoot = state.Function(weight => 1 / Math.Sqrt(weight));
        var slope = (inverseRoot * marginal * inverseRoot).HermitianPart();
        double bound = Trace(marginal);
        lower = Math.Max(lower, bound);
        upper = Math.Min(upper, slope.Eigenvalues()[0]);

        var ascent = slope.Plus(-Trace(free * slope), identity) * factor;
        device.Write((-2 * (1 - Mixed) / (norm * size) * ascent).Data, gradient);
        device.Fill(-bound / size, value);
    }

    private static double Trace(HostMatrix matrix) => Enumerable.Range(0, matrix.Rows).Sum(k => matrix[k, k].Real);

    private HostMatrix AbsoluteMarginal(HostMatrix root)
    {
        int order = difference.Rows;
        HostMatrix OnInput(HostMatrix matrix) =>
            (root * matrix.Reshape(dimension, dimension * order)).Reshape(order, order);

        using var workspace = new Workspace(device);
        var vectors = workspace.Complex(order, order);
        var values = workspace.Vector(order);
        device.Eigen(workspace.Complex(OnInput(OnInput(difference).Adjoint())), values, vectors);
        device.ScaleColumns(
            vectors,
            Array.ConvertAll(device.ToArray(values), value => Math.Sqrt(Math.Abs(value))),
            values,
            vectors
        );
        return device.ToHost(vectors).Reshape(dimension, dimension * order).Outer();
    }
}
