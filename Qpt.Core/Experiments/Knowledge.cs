using static Qpt.Numerics.Matrices;

namespace Qpt.Experiments;

/// <summary>
/// The covariance of a <see cref="ILinearModel"/>'s unknowns after some rows, and what more rows would do to the
/// fidelity's variance.
/// </summary>
/// <remarks>
/// That variance comes from the sum of the rates, and from the blur of the rotations, which is the trace of their
/// covariance.
/// </remarks>
internal sealed class Knowledge
{
    /// <summary>The share of an infidelity that is taken to be coherent.</summary>
    private const double CoherentShare = 0.3;

    /// <summary>The correction for the blur is taken to be uncertain by this share of it.</summary>
    private const double BlurDoubt = 0.8;

    /// <summary>Random directions stand in for all the rotations, in a rough ranking.</summary>
    private const int Probes = 7;

    /// <summary>Rows are taken in blocks of this many, which bounds the memory.</summary>
    private const int BlockRows = 8192;

    private readonly Workspace workspace;
    private readonly IDevice device;
    private readonly ILinearModel model;
    private readonly DeviceMatrix covariance;
    private readonly double[] infidelity;
    private DeviceVector images;
    private DeviceVector small;
    private double? blur;

    public Knowledge(Workspace workspace, ILinearModel model, Measurement[] rows)
    {
        this.workspace = workspace;
        this.model = model;
        device = workspace.Device;
        infidelity = [.. new double[model.Rotations], .. model.RateSpreads];

        var information = workspace.Complex(model.Unknowns, model.Unknowns);
        foreach (
            var block in rows.Where(row => row.Outcome.IsPure() && row.Preparation?.IsPure() != false).Chunk(BlockRows)
        )
        {
            using var scratch = new Workspace(device);
            var sensitivities = model.Sensitivities(scratch, block);
            device.Multiply(1, sensitivities.Transposed, sensitivities, 1, information.Entries.AsReal(Order, Order));
        }

        covariance = workspace
            .Vector(device.ToHost(information).Function(value => 1 / (1 + Math.Max(value, 0))).Data)
            .AsReal(Order, Order);
    }

    private int Order => model.Unknowns;

    private double Blur =>
        blur ??=
            LinearGate.RotationCost
            * Enumerable.Range(0, model.Rotations).Sum(k => device.ReadScalar(covariance.Row(k).Slice(k, 1)));

    /// <summary>
    /// The derivative of the variance in the blur: through the real rotations' own cost, and through the doubt about
    /// the blur.
    /// </summary>
    private double BlurWeight =>
        (4 * CoherentShare * model.Error / model.Rotations) + (2 * BlurDoubt * BlurDoubt * Blur);

    public double Variance()
    {
        double[] image = device.ToArray(Images(workspace.Vector(infidelity).AsRow).Entries);
        return Dot(image, infidelity) + (Blur * (BlurWeight - (BlurDoubt * BlurDoubt * Blur)));
    }

    /// <summary>For each row, about how fast its first few shots would lower the variance.</summary>
    public double[] Promise(DeviceMatrix sensitivities, SeededRandom random)
    {
        double size = Math.Sqrt(BlurWeight * LinearGate.RotationCost / Probes);
        double[] directions =
        [
            .. infidelity,
            .. Enumerable
                .Range(0, Probes * Order)
                .Select(index => index % Order < model.Rotations ? size * random.Gaussian() : 0),
        ];
        using var scratch = new Workspace(device);
        var responses = scratch.Real(sensitivities.Rows, Probes + 1);
        device.Multiply(
            sensitivities,
            Images(scratch.Vector(directions).AsReal(Probes + 1, Order)).Transposed,
            responses
        );
        return [.. device.ToArray(responses.Entries).Chunk(Probes + 1).Select(row => Dot(row, row))];
    }

    /// <summary>How far these rows together would lower the variance.</summary>
    public double Gain(DeviceMatrix rows)
    {
        var image = Whiten(rows);
        double[] entries = device.ToArray(image.Entries);
        double gain = 0;
        for (int row = 0; row < rows.Rows; row++)
        {
            var line = entries.AsSpan(row * Order, Order);
            gain +=
                Math.Pow(Dot(line, infidelity), 2)
                + (BlurWeight * LinearGate.RotationCost * Dot(line[..model.Rotations], line));
        }

        return gain;
    }

    public void Learn(DeviceMatrix rows)
    {
        var image = Whiten(rows);
        device.Multiply(-1, image.Transposed, image, 1, covariance);
        blur = null;
    }

    /// <summary>The W for which measuring rows A takes WᵀW from the covariance C. It is (I + ACAᵀ)^(−1/2)·AC.</summary>
    private DeviceMatrix Whiten(DeviceMatrix rows)
    {
        int count = rows.Rows;
        var image = Images(rows);
        var space = workspace.Grow(ref small, count * ((2 * count) + Order));
        var square = space.AsComplex(count, count);
        var real = space.AsReal(count, count);
        device.Fill(0, square.Entries);
        device.Multiply(image, rows.Transposed, real);
        device.Write(
            device.ToHost(square).Function(value => 1 / Math.Sqrt(1 + Math.Max(value, 0))).Data,
            square.Entries
        );

        var whitened = space.Slice(square.Entries.Length, count * Order).AsReal(count, Order);
        device.Multiply(real, image, whitened);
        return whitened;
    }

    private DeviceMatrix Images(DeviceMatrix rows)
    {
        var result = workspace.Grow(ref images, rows.Rows * Order).AsReal(rows.Rows, Order);
        device.Multiply(rows, covariance, result);
        return result;
    }
}
