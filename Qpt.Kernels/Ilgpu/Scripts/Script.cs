using System.Runtime.InteropServices;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// The operations that one queue has recorded since it last waited, with what goes in and out beside them.
/// </summary>
internal sealed class Script(LaunchShape shape)
{
    // What is new is cleared before everything else, so that no loop clears it again.
    private readonly List<Step> opening = [];
    private readonly List<Step> steps = [];
    private readonly List<double> payload = [];
    private readonly List<(int Length, double[] Destination)> reads = [];

    public int Count => opening.Count + steps.Count;

    public ReadOnlySpan<double> Payload => CollectionsMarshal.AsSpan(payload);

    public int ReadLength { get; private set; }

    public IEnumerable<Step> Steps => opening.Concat(steps);

    public void Add<TKernel>(int items, double work, in TKernel kernel)
        where TKernel : unmanaged, IKernel => Add(Planned(Precision.Double, items, Groups(items, work), work, kernel));

    public void Add<TKernel>(Precision precision, int items, double work, in TKernel kernel)
        where TKernel : unmanaged, IRealKernel => Add(Planned(precision, items, Groups(items, work), work, kernel));

    public void Add(Precision precision, double work, in TiledProduct product) =>
        Add(
            Planned(precision, product.Groups, product.Groups, work, product) with
            {
                Seconds = (float)LaunchShape.Seconds(product.WorkOfGroup, precision),
            }
        );

    public void Clear(int place, int length) =>
        opening.Add(Planned(Precision.Double, length, Groups(length, length), length, new FillKernel(0, place)));

    public void Write(ReadOnlySpan<double> source, int place)
    {
        Add(source.Length, source.Length, new CopyKernel(~payload.Count, place));
        payload.AddRange(source);
    }

    public void Read(int place, int length, double[] destination)
    {
        Add(length, length, new CopyKernel(place, ~ReadLength));
        reads.Add((length, destination));
        ReadLength += length;
    }

    /// <summary>
    /// Records <see cref="IDevice.Repeat"/>. The counter is a number that no enclosing loop uses, and is zero outside
    /// its loop.
    /// </summary>
    public void Repeat(int most, int flag, int counter, Action record)
    {
        int first = steps.Count;
        record();
        Step[] body = [.. CollectionsMarshal.AsSpan(steps)[first..]];
        steps.RemoveRange(first, body.Length);
        var countdown = Planned(Precision.Double, 1, 0, 1, new CountdownKernel(flag, counter));
        double seconds = body.Sum(step => step.Seconds) + (2 * countdown.Seconds);
        if (Array.TrueForAll(body, step => step.Groups == 0) && seconds <= shape.LongestGroup)
        {
            // A long loop becomes several, so that a launch can end between them.
            int turns = (int)Math.Min(most, shape.LongestGroup / seconds);
            for (int left = most; left > 0; left -= turns)
                AddLoop(Math.Min(left, turns), counter, [.. body, countdown], seconds);
            return;
        }

        // A launch cannot jump back, so every turn is written out, and does nothing once the loop has ended.
        Add(Precision.Double, 1, 1, new FillKernel(most + 1, counter));
        foreach (ref var step in body.AsSpan())
            step.Guard = step.Guard == 0 ? counter : step.Guard;
        for (int turn = 0; turn < most; turn++)
        {
            steps.Add(countdown);
            steps.AddRange(body);
        }

        Add(Precision.Double, 1, 1, new FillKernel(0, counter));
    }

    /// <summary>Writes the steps, now that the places of the payload and of what is read are known.</summary>
    public void CopyTo(Span<Step> destination, int payloadPlace, int readPlace)
    {
        opening.CopyTo(destination);
        steps.CopyTo(destination[opening.Count..]);
        foreach (ref var step in destination)
        {
            if (step.Code == KernelCode.Copy)
                step.Hold(step.As<CopyKernel>().Placed(payloadPlace, readPlace));
        }
    }

    /// <summary>Hands out what was read, and starts afresh.</summary>
    public void Finish(ReadOnlySpan<double> read)
    {
        foreach (var (length, destination) in reads)
        {
            read[..length].CopyTo(destination);
            read = read[length..];
        }

        opening.Clear();
        steps.Clear();
        payload.Clear();
        reads.Clear();
        ReadLength = 0;
    }

    private static Step Planned<TKernel>(Precision precision, int items, int groups, double work, in TKernel kernel)
        where TKernel : unmanaged, IKernel
    {
        var step = new Step
        {
            Code = kernel.Code + (precision == Precision.Single ? (int)KernelCode.InSingle : 0),
            Items = items,
            Groups = groups,
            Work = (float)work,
            Seconds = (float)LaunchShape.Seconds(work / Math.Max(1, groups), precision),
        };
        step.Hold(kernel);
        return step;
    }

    private void Add(in Step step)
    {
        if (step.Items > 0)
            steps.Add(step);
    }

    /// <summary>
    /// A loop within one group. The body's last step counts it down, and is where the loop is entered.
    /// </summary>
    private void AddLoop(int turns, int counter, Step[] body, double secondsPerTurn)
    {
        Add(Precision.Double, 1, 1, new FillKernel(turns + 1, counter));
        var (work, seconds) = (turns * body.Sum(step => step.Work), (float)(turns * secondsPerTurn));
        steps.Add(
            new Step
            {
                Code = KernelCode.Jump,
                Items = body.Length,
                Work = work,
                Seconds = seconds,
            }
        );
        steps.AddRange(body.Select(step => step with { Work = 0, Seconds = 0 }));
        steps.Add(
            new Step
            {
                Code = KernelCode.Jump,
                Items = -body.Length,
                Guard = counter,
            }
        );
    }

    /// <summary>Enough to fill the device, and more if each would otherwise take too long.</summary>
    private int Groups(int items, double work)
    {
        double parts = 2 * LaunchShape.Seconds(work, Precision.Double) / shape.LongestGroup;
        if (shape.Fuses(work) && items <= shape.FusedItems && parts <= 2)
            return 0;
        return (int)
            Math.Min(
                Math.Max(shape.Groups, Math.Ceiling(parts)),
                ((long)items + shape.GroupSize - 1) / shape.GroupSize
            );
    }
}
