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

    public void Add<TKernel>(int items, double work, in TKernel kernel)
        where TKernel : unmanaged, IKernel
    {
        if (items > 0)
            steps.Add(Step.Of(items, Groups(items, work), kernel));
    }

    public void Add<TKernel>(Precision precision, int items, double work, in TKernel kernel)
        where TKernel : unmanaged, IRealKernel
    {
        var step = Step.Of(items, Groups(items, work), kernel);
        if (precision == Precision.Single)
            step.Code += (int)KernelCode.InSingle;
        if (items > 0)
            steps.Add(step);
    }

    public void Clear(int place, int length) =>
        opening.Add(Step.Of(length, Groups(length, length), new FillKernel(0, place)));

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
        Add(Precision.Double, 1, 1, new FillKernel(most + 1, counter));
        var countdown = Step.Of(1, 0, new CountdownKernel(flag, counter));
        if (Array.TrueForAll(body, step => step.Groups == 0))
        {
            steps.Add(new Step { Code = KernelCode.Jump, Items = body.Length + 1 });
            steps.AddRange(body);
            steps.Add(countdown);
            steps.Add(
                new Step
                {
                    Code = KernelCode.Jump,
                    Items = -body.Length - 1,
                    Guard = counter,
                }
            );
            return;
        }

        // A launch cannot jump back, so every turn is written out, and does nothing once the loop has ended.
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
                step = Step.Of(step.Items, step.Groups, step.As<CopyKernel>().Placed(payloadPlace, readPlace)) with
                {
                    Guard = step.Guard,
                };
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

    private int Groups(int items, double work) =>
        shape.Fuses(work) ? 0 : Math.Min(shape.Groups, (items + shape.GroupSize - 1) / shape.GroupSize);
}
