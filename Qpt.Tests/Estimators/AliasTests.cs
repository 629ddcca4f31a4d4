using Qpt.Estimators;
using Qpt.Estimators.Joint;
using Qpt.GateModels;
using Qpt.Runtime;
using static Qpt.Tests.Labs;

namespace Qpt.Tests;

/// <summary>Gates that most of the circuits cannot tell from the true one.</summary>
public class AliasTests
{
    [Test]
    public void ATwinThatNoCircuitRulesOutIsARival()
    {
        // A Z on the first qubit cancels in even repeats, and single gates that start that qubit in H or V miss it.
        var rows = Simulation
            .Run(Gates.Cz.Then(Noise.AmplitudeDamping(2, 0.002)), Poor() with { Configurations = 200, Corrupted = 0 })
            .Data.Rows.Where(row => row.Repeats != 1 || row.Preparation.Label[0] is 'H' or 'V');
        Assert.That(CodesOf(Tomography.Reconstruct(new(rows), Quick)), Does.Contain("rivalFit"));
    }

    [TestCase("cphase(2*pi/32)")]
    [TestCase("rzz(-3*2*pi/32)")]
    public void APhaseThatSlippedByWholeTurnsIsPutBack(string slip)
    {
        var gate = Gates.Cz.Then(Noise.AmplitudeDamping(2, 0.002));
        var fit = Tomography.Reconstruct(Simulation.Run(gate, Poor()).Data, Quick).Fit;
        var best = fit.Search.Best;
        using var spy = new SpyDevice();
        var device = new OpenedDevice(DeviceKind.Cpu, "spy", 1e9, spy);
        KrausPoint[] AliasesOf(KrausPoint point) =>
            Aliases.Of(
                new FitRun(fit.Problem, device, Quick.Monitor(null, default)),
                new JointPoint(best with { Point = point }, fit.Apparatus, [], [])
            );

        var slipped = new Channel(new(4, best.Point.Columns), 1).Then(Gates.Named(slip)).Factor.Canonical();
        var mended = AliasesOf(best.Point with { Columns = slipped.Columns })[0];
        Assert.That(mended.Map().Fidelity(Gates.Cz.Factor), Is.GreaterThan(0.997));
        Assert.That(AliasesOf(best.Point), Is.Empty);
    }
}
