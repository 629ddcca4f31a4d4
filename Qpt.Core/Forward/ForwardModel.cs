using Qpt.Apparatus;
using Qpt.Kernels.Cpu;

namespace Qpt.Forward;

/// <summary>What a channel predicts for the rows of a design, computed on the host.</summary>
internal static class ForwardModel
{
    /// <summary>The expected value of each sorted row.</summary>
    public static double[] Predict(Design design, ChoiFactor channel) => Predict(design, [channel])[0];

    /// <summary>Those values, for each of some channels.</summary>
    public static double[][] Predict(Design design, ChoiFactor[] channels)
    {
        if (design.IsScheduled)
            return [.. Repeat(design, channels.Select(channel => (TransferMatrix.Of(channel), Array.Empty<double>())))];

        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var predictions = workspace.Vector(design.Count);
        var sensing = new KrausSensing(workspace, design);
        var backgrounds = workspace.Vector(design.Backgrounds());
        return Array.ConvertAll(channels, channel =>
        {
            sensing.Predict(workspace.Complex(channel.Columns), predictions);
            device.Combine(1 - channel.Depolarizing, predictions, channel.Depolarizing, backgrounds, predictions);
            return device.ToArray(predictions);
        });
    }

    /// <summary>The sorted rows for each <see cref="TransferMatrix"/>, with the unknowns of any apparatus.</summary>
    public static IEnumerable<double[]> Repeat(
        Design design,
        IEnumerable<(double[] Transfer, double[] Unknowns)> cases,
        IApparatus? apparatus = null
    )
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var formula = new Formula(workspace, new Layout(apparatus?.Blocks ?? []));
        var gate = formula.Constant(new double[design.Order * design.Order]);
        var rows = new RepeatedPass(design.Schedule, apparatus).Predict(formula, gate);
        foreach (var (transfer, unknowns) in cases)
        {
            device.Write(transfer, gate.Value);
            device.Write(unknowns, formula.Unknowns.Value);
            formula.Evaluate();
            yield return device.ToArray(rows.Value);
        }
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
