using Qpt.Data;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Quantum;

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
}
