using Qpt.Kernels;

namespace Qpt;

/// <summary>The lasso's objective as a smooth function of a step of the Kraus model.</summary>
internal sealed class SmoothedLasso(DeviceLasso lasso) : IObjective
{
    private readonly IDevice device = lasso.Device;
    private readonly int amplitudeRanks = AmplitudeSensing.LargestRank(lasso.Design, matrixIsFree: lasso.Problem.Sparsity > 0);
    private readonly DeviceVector slopes = lasso.Workspace.Vector(lasso.Design.Count), sums = lasso.Workspace.Vector(2);
    private readonly DeviceVector multiplier = lasso.Workspace.Vector(lasso.Design.Inputs * lasso.Design.Inputs);
    private readonly DeviceMatrix signs = lasso.NewMatrix(), rowGradient = lasso.NewMatrix();
    private AmplitudeSensing? amplitudes;
    private DeviceVector framedStore, framedGradientStore;

    public KrausModel Model { get; set; } = null!;

    /// <summary>The Huber threshold, at least the problem's. The loss is rescaled so that its largest slope stays the same.</summary>
    public double Threshold { get; set; }

    /// <summary>The ε in √(|χ|² + ε²). At zero the ℓ1 term is left out, which early stages can afford.</summary>
    public double Smoothing { get; set; }

    public double Evaluate(DeviceVector point, DeviceVector gradient)
    {
        if (!Model.TryStep(point))
            return double.PositiveInfinity;
        DeviceMatrix factor = Model.Factor, framed = Like(ref framedStore), framedGradient = Like(ref framedGradientStore);
        double sparsity = Smoothing > 0 ? lasso.Problem.Sparsity : 0, gain = lasso.Problem.Threshold / Threshold;
        bool direct = Model.Rank <= amplitudeRanks, needsMatrix = sparsity > 0 || !direct;
        if (needsMatrix)
        {
            lasso.Sensing.Frame.Enter(factor, framed);
            device.Multiply(framed, framed.Adjoint, signs);
        }

        if (direct)
            (amplitudes ??= new(lasso.Workspace, lasso.Design)).Predict(factor, slopes);
        else
            lasso.Sensing.Apply(signs, slopes);
        device.Combine(1, slopes, -1, lasso.Values, slopes);
        device.Huber(slopes, Threshold, slopes, sums.Slice(0, 1));
        if (gain != 1)
            device.Scale(gain, slopes, slopes);

        if (sparsity > 0)
            device.SmoothSigns(signs, lasso.Scales, Smoothing, sums.Slice(1, 1));
        if (!direct)
        {
            lasso.Sensing.Adjoint(slopes, rowGradient);
            if (sparsity > 0)
                device.Combine(1, rowGradient.Entries, sparsity, signs.Entries, rowGradient.Entries);
        }

        if (needsMatrix)
        {
            device.Multiply(direct ? 2 * sparsity : 2, direct ? signs : rowGradient, framed, 0, framedGradient);
            lasso.Sensing.Frame.Leave(framedGradient, Model.Gradient);
        }

        if (direct)
            amplitudes!.Gradient(slopes, needsMatrix ? 1 : 0, Model.Gradient);
        Model.PullBack(gradient);
        Span<double> read = stackalloc double[2];
        device.Read(sums, read);
        return (gain * read[0]) + (sparsity * read[1]);
    }

    /// <summary>The dual point that the last evaluation implies. It is optimal where the gradient vanishes and the rank suffices.</summary>
    public DualPoint Dual()
    {
        double scale = Math.Sqrt(lasso.Design.Order) / lasso.Design.Inputs;
        device.Write(Array.ConvertAll(Pauli.Traces(Model.Multiplier().Transpose()), trace => scale * trace), multiplier);
        device.Scale(Smoothing > 0 ? lasso.Problem.Sparsity : 0, signs.Entries, rowGradient.Entries);
        return new(slopes, rowGradient, multiplier);
    }

    private DeviceMatrix Like(ref DeviceVector store) => lasso.Workspace.Grow(ref store, Model.Length).AsComplex(Model.Factor.Rows, Model.Rank);
}
