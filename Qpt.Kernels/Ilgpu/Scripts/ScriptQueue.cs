namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// One member's place in a <see cref="Lockstep"/>: its script, its buffers, and its share of the batch.
/// </summary>
internal sealed class ScriptQueue
{
    /// <summary>Loops nest no deeper than this.</summary>
    private const int DeepestLoop = 8;

    private readonly Lockstep lockstep;
    private readonly ScriptQueue? parent;
    private readonly ArenaBuffer counters;

    // Steps that have not run may still use these, so no other member can have them yet.
    private readonly List<ArenaRegion> released = [];
    private int depth;
    private int children;

    public ScriptQueue(Lockstep lockstep, ScriptQueue? parent = null)
    {
        this.lockstep = lockstep;
        this.parent = parent;
        Script = new Script(lockstep.Shape);
        counters = Allocate(DeepestLoop, Precision.Double);
    }

    public Script Script { get; }

    public LaunchShape Shape => lockstep.Shape;

    public Traffic Traffic => lockstep.Traffic;

    /// <summary>The number of queues that it was forked with, which share the device.</summary>
    public int Members { get; private init; } = 1;

    public static int Place(DeviceBuffer buffer) => ((ArenaBuffer)buffer).Place;

    public static int Place(DeviceVector vector) => Place(vector.Buffer) + vector.Offset;

    public static int Place(in DeviceMatrix matrix) => Place(matrix.Buffer) + matrix.Offset;

    public static MatrixView View(in DeviceMatrix matrix) =>
        new(Place(matrix), matrix.RowStride, matrix.ColumnStride, matrix.Plane, matrix.IsConjugated ? -1 : 1);

    public ArenaBuffer Allocate(int length, Precision precision)
    {
        int doubles = precision == Precision.Single ? (length / 2) + 1 : length;
        var region = lockstep.Map.Take(doubles);
        Script.Clear((int)region.Place, doubles);
        return new ArenaBuffer(region, precision, released);
    }

    public void Repeat(int most, DeviceVector flag, Action body)
    {
        Script.Repeat(most, Place(flag), counters.Place + depth++, body);
        depth--;
    }

    public void Wait()
    {
        if (depth > 0)
            throw new InvalidOperationException("A loop on the device cannot wait for the host.");
        lockstep.Run(Script);
        FreeReleased();
    }

    public ScriptQueue[] Fork(int count)
    {
        children = count;
        lockstep.Join(count - 1);
        return
        [
            .. Enumerable.Range(0, count).Select(_ => new ScriptQueue(lockstep, this) { Members = Members * count }),
        ];
    }

    /// <summary>
    /// Drops what has not run. The last member of a batch hands its turn back to the queue that it came from.
    /// </summary>
    public void Close()
    {
        counters.Dispose();
        FreeReleased();
        if (parent is null || Interlocked.Decrement(ref parent.children) > 0)
            lockstep.Leave();
    }

    private void FreeReleased()
    {
        released.ForEach(lockstep.Map.Free);
        released.Clear();
    }

    /// <summary>
    /// Memory on an accelerator. A place too far out to number fails when the arena is next reserved.
    /// </summary>
    public sealed class ArenaBuffer(ArenaRegion region, Precision precision, List<ArenaRegion> released)
        : DeviceBuffer(precision)
    {
        /// <summary>It counts in numbers of the buffer's own precision.</summary>
        public int Place => (int)region.Place * (IsSingle ? 2 : 1);

        public override void Dispose() => released.Add(region);
    }
}
