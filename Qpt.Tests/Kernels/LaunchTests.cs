using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;

namespace Qpt.Tests;

/// <summary>How work is cut into launches.</summary>
public class LaunchTests
{
    [Test]
    public void NoLaunchOfAHugeJobIsPlannedToBeLong([Values(2, 128)] int multiprocessors, [Values(1, 700)] int members)
    {
        var shape = LaunchShape.OfGpu(multiprocessors, 1024);
        var script = new Script(shape);
        void Small() => script.Add(Precision.Double, 100, 1e6, new FillKernel(0, 0));
        script.Add(Precision.Double, 1 << 24, 1e10, new FillKernel(0, 0));
        script.Add(Precision.Double, 8e9, new TiledProduct(default, new(0, 1, 1, 1, 1), default, 1000, 1000, 1000, 1));
        script.Repeat(30, 1, 2, () => script.Repeat(10, 3, 4, Small));
        Enumerable.Range(0, 200).ToList().ForEach(_ => Small());

        var launches = new LaunchPlanner(shape).Plan(Enumerable.Repeat((script.Steps, 0), members));

        // At a Gflop/s for each group, which is what the docs say is planned for.
        double Seconds(Launch launch) =>
            Math.Max(
                launch.Rows.Max(row => row.Each.Work),
                launch.Rows.Sum(row => row.Groups * row.Each.Work) / shape.Groups
            ) / 1e9;
        Assert.That(launches.Max(Seconds), Is.InRange(0.03, 0.1));
        double all = launches.SelectMany(launch => launch.Rows).Sum(row => row.Groups * row.Each.Work);
        Assert.That(all, Is.EqualTo(members * (1e10 + 8e9 + 3e8 + 2e8)).Within(0.01).Percent);
    }

    [Test]
    public void StepsAndLoopsThatAreCutShortStillGiveTheRightAnswers()
    {
        const double Limit = 4e-4;
        using var device = TestDevices.Shaped(usual => usual with { Groups = 2, LongestLaunch = Limit });
        foreach (string operation in (string[])["entrywise", "losses", "eigen-projection", "descent"])
            Assert.That(
                SelfCheck.Error(device, operation, operation.StartsWith("ei", StringComparison.Ordinal) ? 8 : 50),
                Is.LessThan(1e-12),
                operation
            );
        Assert.That(SelfCheck.Error(device, "real product", 100), Is.LessThan(1e-12));
        Assert.That(device.Traffic.Longest, Is.InRange(Limit / 2, Limit));
    }

    [Test]
    public void TheSelfCheckFindsAFaultThatOnlyShowsWithSeveralGroups()
    {
        // Only the queue for shared steps is opened on this.
        var sound = TestDevices.Entry(DeviceKind.OpenCL);
        var broken = new SharedAccelerator(
            () => throw new NotSupportedException("Several groups."),
            sound.Shared!.Shape,
            1 << 30
        );
        var entry = new AcceleratorEntry(Backend.OpenCL, "", 0, true, true, null, sound.Open, sound.FreeMemory)
        {
            Shared = broken,
        };
        Assert.That(entry.SelfCheckFailure(), Does.Contain("Several groups"));
        Assert.That(sound.SelfCheckFailure(), Is.Null);
    }

    [Test]
    public void TheSelfCheckRunsStepsInSeveralGroupsAndProductsInSeveralTiles()
    {
        var script = new Script(LaunchShape.OfGpu(128, 1024).Fine);
        script.Add(Precision.Double, 11 * 11, 1, new FillKernel(0, 0));
        Assert.That(script.Steps.Single().Groups, Is.EqualTo(2));

        var device = TestDevices.Shaped(usual => usual.AllTiled);
        Assert.That(SelfCheck.ProductFailure(() => device, Precision.Single), Is.Null);
        Assert.That(device.Traffic.TiledWork, Is.GreaterThan(2 * Math.Pow(2 * TiledProduct.Side, 3)));
    }
}
