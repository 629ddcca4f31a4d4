using Qpt.Forward;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>How strongly a model's rows respond to its unknowns, each row in units of its own deviation.</summary>
internal sealed class Response(Workspace workspace, IExperimentModel model)
{
    /// <summary>Short enough for the means to be linear, and long enough to beat their rounding.</summary>
    private const double Difference = 1e-6;

    private readonly IDevice device = workspace.Device;

    /// <summary>One over the standard deviation of each sorted row, if it is clean.</summary>
    public double[] Precisions(double[] point, Frequencies data, NoiseModel noise)
    {
        using var scratch = new Workspace(device);
        var means = scratch.Vector(model.Rows);
        model.Predict(scratch.Vector(point), means);
        return [.. device.ToArray(means).Select((mean, row) => 1 / Math.Sqrt(noise.Variance(data, row, mean)))];
    }

    /// <summary>The gradient that pure noise would give. Its mean square is each unknown's information.</summary>
    public double[] Probe(double[] point, double[] precisions, SeededRandom random)
    {
        using var scratch = new Workspace(device);
        var gradient = scratch.Vector(point.Length);
        model.Predict(scratch.Vector(point), scratch.Vector(model.Rows));
        model.PullBack(scratch.Vector(Array.ConvertAll(precisions, size => size * random.Gaussian())), gradient);
        return device.ToArray(gradient);
    }

    /// <summary>The rows' Fisher information about the first unknowns.</summary>
    /// <param name="point">Where to take it.</param>
    /// <param name="count">The number of those unknowns.</param>
    /// <param name="precisions">One over the standard deviation of each sorted row.</param>
    public HostMatrix Information(double[] point, int count, double[] precisions)
    {
        using var scratch = new Workspace(device);
        return Information(device, Slopes(scratch, point, 0, count, precisions));
    }

    /// <summary>That information, from the <see cref="Slopes"/> in all those unknowns.</summary>
    public static HostMatrix Information(IDevice device, DeviceMatrix slopes)
    {
        using var scratch = new Workspace(device);
        var information = scratch.Complex(slopes.Rows, slopes.Rows);
        device.Multiply(slopes, slopes.Transposed, information.Entries.AsReal(slopes.Rows, slopes.Rows));
        return device.ToHost(information);
    }

    /// <summary>The slope of each row in each of a run of unknowns, indexed [unknown, row].</summary>
    public DeviceMatrix Slopes(Workspace scratch, double[] point, int first, int count, double[] precisions)
    {
        var moved = scratch.Vector(point);
        var means = scratch.Vector(model.Rows);
        var centre = scratch.Vector(model.Rows);
        var weights = scratch.Vector(precisions);
        var slopes = scratch.Real(count, means.Length);
        var nudged = scratch.Vector([.. point.Skip(first).Take(count).Select(unknown => unknown + Difference)]);
        var original = scratch.Vector(point.AsSpan(first, count));
        model.Predict(moved, centre);
        for (int index = 0; index < count; index++)
        {
            device.Copy(nudged.Slice(index, 1), moved.Slice(first + index, 1));
            model.Predict(moved, means);
            device.Copy(original.Slice(index, 1), moved.Slice(first + index, 1));
            device.Combine(1 / Difference, means, -1 / Difference, centre, means);
            device.MultiplyEntries(means, weights, slopes.Row(index));
        }

        return slopes;
    }
}
