using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Tests;

public class ErrorClassTests
{
    private static readonly Matrix Gate = Gates.Haar(3, 4).Kraus()[0];

    [Test]
    public void EveryOperatorHasNormOne()
    {
        var columns = new ErrorClasses(Gate.ToHost(), isUnitary: true).Columns;
        var norms = Enumerable.Range(0, columns.Columns).Select(k => columns.ColumnRange(k, 1).SquaredNorm());
        Assert.That(norms, Is.All.EqualTo(1).Within(1e-9));
    }

    [Test]
    public void DecayAndCommonNoiseAreAmongThemAndExcitationIsNot()
    {
        var decay = Math.Sqrt(2) * Identity(4).KroneckerProduct(Square(0, 1, 0, 0));
        var common = (Operator("YYI") + Operator("YIY") + Operator("IYY")) / Math.Sqrt(3);
        Assert.That(
            new[] { decay * Gate, Gate * decay, common * Gate }.Select(Nearest),
            Is.All.EqualTo(1).Within(1e-9)
        );
        Assert.That(Nearest(decay.Transpose() * Gate), Is.LessThan(0.8));
    }

    [Test]
    public void HalfwayThroughAnSGateIsBetweenTwoTGates()
    {
        var t = Gates.T.Kraus()[0];
        var found = new Drive(Gates.S.Kraus()[0].ToHost()).Halfway(Operator("X").ToHost());
        var expected = ChoiFactor.FromKraus([(t * Operator("X") * t).ToHost()]);
        Assert.That(ChoiFactor.FromKraus([found]).Fidelity(expected), Is.EqualTo(1).Within(1e-9));
    }

    private static double Nearest(Matrix error)
    {
        var columns = new ErrorClasses(Gate.ToHost(), isUnitary: true).Columns;
        var overlaps = HostMatrix.Product(columns, true, ChoiFactor.FromKraus([error.ToHost()]).Columns, false);
        return Enumerable.Range(0, overlaps.Rows).Max(k => overlaps[k, 0].Magnitude);
    }
}
