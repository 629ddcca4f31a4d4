using BenchmarkDotNet.Attributes;
using Qpt.Kernels;
using Qpt.Numerics;

namespace Qpt.Benchmarks;

/// <summary>Operations on matrices the size of χ.</summary>
public class MatrixBenchmarks : OnProcessor
{
    private DeviceMatrix a,
        b,
        c;
    private DeviceVector values;
    private PositiveProjector projector = null!;
    private HostMatrix nearChannel = null!;

    [Params(2, 3, 4)]
    public int Qubits { get; set; }

    private int Order => 1 << (2 * Qubits);

    [Benchmark]
    public double RealProduct()
    {
        Workspace.Device.Multiply(
            a.Entries.AsReal(Order, Order),
            b.Entries.AsReal(Order, Order),
            c.Entries.AsReal(Order, Order)
        );
        return Wait(c.Entries);
    }

    [Benchmark]
    public double ComplexProduct()
    {
        Workspace.Device.Multiply(a, b, c);
        return Wait(c.Entries);
    }

    [Benchmark]
    public double Eigendecomposition()
    {
        Workspace.Device.Eigen(a, values, c);
        return Wait(values);
    }

    /// <summary>
    /// The eigen-projection as the splitting solver runs it, on a matrix with few positive eigenvalues.
    /// </summary>
    [Benchmark]
    public double TrackedProjection()
    {
        projector.Track(b, c);
        return Wait(c.Entries);
    }

    [Benchmark]
    public int CptpProjection() => Solvers.CptpProjection.Run(Opened, nearChannel, default).Rank;

    protected override void Prepare()
    {
        var random = new SeededRandom(1, Purpose.Gate);
        var hermitian = random.Gaussian(Order, Order).HermitianPart();
        double shift = hermitian.Eigenvalues()[8];
        a = Workspace.Complex(hermitian);
        c = Workspace.Complex(Order, Order);
        values = Workspace.Vector(Order);
        projector = new PositiveProjector(Workspace, Order);
        b = Workspace.Complex(HostMatrix.Create(Order, Order, (i, j) => hermitian[i, j] - (i == j ? shift : 0)));
        var chi = OperatorBasis.Pauli.Chi(Gates.Haar(Qubits, 1).Factor);
        nearChannel = HostMatrix.Create(Order, Order, (i, j) => chi[i, j] + (0.1 * hermitian[i, j] / Order));
    }
}
