using Qpt.Kernels.Cpu;

namespace Qpt.Forward;

/// <summary>What a channel predicts for the rows of a design, computed on the host.</summary>
internal static class ForwardModel
{
    /// <summary>The expected value of each sorted row.</summary>
    public static double[] Predict(Design design, ChoiFactor channel)
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var predictions = workspace.Vector(design.Count);
        new KrausSensing(workspace, design).Predict(workspace.Complex(channel.Columns), predictions);

        var backgrounds = workspace.Vector(design.Backgrounds());
        device.Combine(1 - channel.Depolarizing, predictions, channel.Depolarizing, backgrounds, predictions);
        return device.ToArray(predictions);
    }

    /// <summary>For each Kraus column on its own, the sum of the sorted rows with these weights.</summary>
    public static double[] Weigh(Design design, HostMatrix columns, double[] weights)
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var sensing = new KrausSensing(workspace, design);
        var (factor, gradient) = (workspace.Complex(columns), workspace.Complex(columns.Rows, columns.Columns));
        sensing.Predict(factor, workspace.Vector(design.Count));
        sensing.Gradient(factor, workspace.Vector(weights), gradient);

        // The sum is quadratic in a column, so it is half the column times its gradient.
        var products = HostMatrix.Product(columns, true, device.ToHost(gradient), false);
        return [.. Enumerable.Range(0, columns.Columns).Select(k => products[k, k].Real / 2)];
    }
}
