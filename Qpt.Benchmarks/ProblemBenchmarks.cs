using BenchmarkDotNet.Attributes;
using Qpt.Data;
using Qpt.Forward;
using Qpt.Kernels;

namespace Qpt.Benchmarks;

/// <summary>
/// Sensing and whole solves, on a Haar-random gate with 1% depolarising noise and a tenth of the rows corrupted.
/// </summary>
public class ProblemBenchmarks : OnProcessor
{
    private TomographyData data = null!;
    private MatrixSensing sensing = null!;
    private DeviceMatrix chi;
    private DeviceMatrix adjoint;
    private DeviceVector rows;

    public static IEnumerable<(int Qubits, int Rows)> Sizes => [(2, 64), (3, 384), (4, 2048), (4, 20480)];

    [ParamsSource(nameof(Sizes))]
    public (int Qubits, int Rows) QubitsAndRows { get; set; }

    [Benchmark]
    public double Sensing()
    {
        sensing.Apply(chi, rows);
        return Wait(rows);
    }

    [Benchmark]
    public double Adjoint()
    {
        sensing.Adjoint(rows, adjoint);
        return Wait(adjoint.Entries);
    }

    [Benchmark]
    public Reconstruction Lasso() =>
        Tomography.Reconstruct(
            data,
            new()
            {
                Estimator = Estimator.Lasso,
                Device = Device.Kind,
                Threads = Device.Threads,
            }
        );

    [Benchmark]
    public Reconstruction QuickFit() =>
        Tomography.Reconstruct(
            data,
            new()
            {
                Draws = 0,
                Device = Device.Kind,
                Threads = Device.Threads,
            }
        );

    protected override void Prepare()
    {
        var gate = Gates.Haar(QubitsAndRows.Qubits, 1).Then(Noise.Depolarizing(QubitsAndRows.Qubits, 0.01));
        data = Simulation.Run(gate, new() { Configurations = QubitsAndRows.Rows }).Data;
        sensing = new MatrixSensing(Workspace, new Design(data.Rows), OperatorBasis.Pauli);
        rows = Workspace.Vector([.. data.Rows.Select(row => row.Value)]);
        chi = Workspace.Complex(OperatorBasis.Pauli.Chi(gate.Factor));
        adjoint = Workspace.Complex(gate.Factor.Order, gate.Factor.Order);
    }
}
