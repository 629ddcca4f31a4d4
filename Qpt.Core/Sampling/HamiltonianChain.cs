using System.Runtime.CompilerServices;
using Qpt.Solvers;

namespace Qpt.Sampling;

/// <summary>A probability density on a device, as its energy: the negative logarithm, up to a constant.</summary>
internal interface IDensity : IObjective
{
    int Length { get; }

    /// <summary>What each evaluation finds along the way. A chain keeps these for its current point.</summary>
    IReadOnlyList<DeviceVector> Observables { get; }
}

/// <summary>A chain's point, the gradient there, and each of the density's observables.</summary>
internal sealed record ChainState(
    double[] Point,
    double[] Gradient,
    double Energy,
    Dictionary<DeviceVector, double[]> Observables
);

/// <summary>How far the unknowns move for a unit of momentum.</summary>
/// <param name="Kinds">For each unknown, the number of its scale.</param>
/// <param name="Scales">Those scales.</param>
/// <param name="Block">
/// A symmetric matrix that mixes the first unknowns after that, row by row; it may be empty.
/// </param>
internal sealed record Metric(int[] Kinds, double[] Scales, double[] Block);

/// <summary>
/// Hamiltonian Monte Carlo. A trajectory, and the test that accepts it, run on the device without the host.
/// </summary>
/// <remarks>
/// The data leaves most unknowns unit normals, which swing by a known angle θ in a leap. Pushing by 2·tan(θ/2) and
/// moving by sin θ, in place of θ twice, follows those swings exactly. So their number does not limit the step, as in
/// the split method of Beskos et al., Stochastic Processes and their Applications 121 (2011).
/// </remarks>
internal sealed class HamiltonianChain
{
    private readonly Workspace workspace;
    private readonly IDevice device;
    private readonly IDensity density;
    private readonly SeededRandom random;
    private readonly int length;

    // A state is the point, the gradient, the energy and the observables. After the current one stands the last change
    // of energy.
    private readonly DeviceVector report;
    private readonly DeviceVector current;
    private readonly DeviceVector trial;
    private readonly DeviceVector momentum;
    private readonly DeviceVector pushes;
    private readonly DeviceVector moves;
    private readonly DeviceVector kinetic;
    private readonly DeviceVector scratch;
    private readonly double[] noise;
    private Metric metric;
    private DeviceVector block;
    private int blockOrder;

    public HamiltonianChain(Workspace workspace, IDensity density, double[] start, SeededRandom random)
    {
        this.workspace = workspace;
        this.density = density;
        this.random = random;
        device = workspace.Device;
        length = density.Length;
        trial = workspace.Vector((2 * length) + 1 + density.Observables.Sum(observable => observable.Length));
        report = workspace.Vector(trial.Length + 1);
        current = report.Slice(0, trial.Length);
        momentum = workspace.Vector(length);
        pushes = workspace.Vector(length);
        moves = workspace.Vector(length);
        metric = new Metric(new int[length], [1], []);
        kinetic = workspace.Vector(2);
        scratch = workspace.Vector(length);
        noise = new double[length];
        device.Write(start, Point(current));
        Refresh();
    }

    /// <summary>Evaluates the current point again, after the density has changed.</summary>
    public void Refresh()
    {
        density.Evaluate(Point(current), Gradient(current), Energy(current));
        Observe(current);
    }

    public void Use(Metric next)
    {
        if (next.Block != metric.Block)
            device.Write(next.Block, workspace.Grow(ref block, next.Block.Length));
        blockOrder = (int)Math.Sqrt(next.Block.Length);
        metric = next;
    }

    public ChainState Read() => Unpack(device.ToArray(report));

    /// <summary>
    /// Runs one trajectory; returns where the chain then is, and the chance that the trajectory had of being accepted.
    /// </summary>
    /// <param name="stepSize">The time of one leap.</param>
    /// <param name="leaps">Their number.</param>
    /// <param name="guide">
    /// A cheaper likeness of the density, for the gradients between the two ends. Those ends and the test use the
    /// density itself, so a poor guide costs acceptance but biases nothing.
    /// </param>
    public (ChainState State, double Chance) Advance(double stepSize, int leaps, IObjective? guide = null)
    {
        SetStep(stepSize);
        random.FillGaussian(noise);
        device.Write(noise, momentum);
        device.Dot(momentum, momentum, kinetic.Slice(0, 1));
        device.Copy(current.Slice(0, 2 * length), trial.Slice(0, 2 * length));

        // Each leap ends with a whole push, so the first and the last are corrected by a half.
        Push(0.5);
        for (int leap = 0; leap < leaps; leap++)
        {
            Move();
            var force = leap < leaps - 1 ? guide ?? density : density;
            force.Evaluate(Point(trial), Gradient(trial), Energy(trial));
            Push(1);
        }

        Push(-0.5);
        Observe(trial);

        var change = report.Slice(trial.Length, 1);
        device.Dot(momentum, momentum, kinetic.Slice(1, 1));
        device.Combine(0.5, kinetic.Slice(1, 1), -0.5, kinetic.Slice(0, 1), change);
        device.Combine(1, change, 1, Energy(trial), -1, Energy(current), change);
        device.CopyIfBelow(change, -Math.Log(1 - random.Uniform()), trial, current);

        double[] read = device.ToArray(report);
        return (Unpack(read), double.IsFinite(read[^1]) ? Math.Exp(Math.Min(0, -read[^1])) : 0);
    }

    private DeviceVector Point(DeviceVector state) => state.Slice(0, length);

    private DeviceVector Gradient(DeviceVector state) => state.Slice(length, length);

    private DeviceVector Energy(DeviceVector state) => state.Slice(2 * length, 1);

    private DeviceVector Rest(DeviceVector vector) => vector.Slice(blockOrder, length - blockOrder);

    private DeviceVector Head(DeviceVector vector) => vector.Slice(0, blockOrder);

    /// <summary>Under the block the data's curvature is about 1, and elsewhere the prior's sets the angle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetStep(double stepSize)
    {
        void Write(Func<double, double> ofAngle, DeviceVector destination)
        {
            double[] free = Array.ConvertAll(metric.Scales, scale => ofAngle(stepSize * scale));
            double stiff = ofAngle(stepSize);
            for (int index = 0; index < length; index++)
                noise[index] =
                    index < blockOrder ? stiff * metric.Scales[metric.Kinds[index]] : free[metric.Kinds[index]];
            device.Write(noise, destination);
        }

        Write(angle => 2 * Math.Tan(angle / 2), pushes);
        Write(Math.Sin, moves);
    }

    /// <summary>The momentum falls by this share of a leap's push.</summary>
    private void Push(double share)
    {
        device.AddProducts(-share, Rest(pushes), Rest(Gradient(trial)), Rest(momentum));
        if (blockOrder == 0)
            return;
        device.Multiply(block.AsReal(blockOrder, blockOrder), Head(Gradient(trial)).AsColumn, Head(scratch).AsColumn);
        device.AddProducts(-share, Head(pushes), Head(scratch), Head(momentum));
    }

    private void Move()
    {
        device.AddProducts(1, Rest(moves), Rest(momentum), Rest(trial));
        if (blockOrder == 0)
            return;
        device.MultiplyEntries(Head(moves), Head(momentum), Head(scratch));
        device.Multiply(1, block.AsReal(blockOrder, blockOrder), Head(scratch).AsColumn, 1, Head(trial).AsColumn);
    }

    private void Observe(DeviceVector state)
    {
        int start = (2 * length) + 1;
        foreach (var observable in density.Observables)
        {
            device.Copy(observable, state.Slice(start, observable.Length));
            start += observable.Length;
        }
    }

    private ChainState Unpack(double[] state)
    {
        int start = (2 * length) + 1;
        var observables = density.Observables.ToDictionary(seen => seen, seen => state[start..(start += seen.Length)]);
        return new ChainState(state[..length], state[length..(2 * length)], state[2 * length], observables);
    }
}
