namespace Qpt.Kernels.Ilgpu;

/// <summary>What an accelerator has been asked to do. A loop counts with all the turns that it may take.</summary>
internal sealed class Traffic
{
    /// <summary>So many groups give one to each multiprocessor of a large GPU.</summary>
    public const int ManyGroups = 128;

    public long Launches { get; private set; }

    /// <summary>The copies that the host waited for, and their bytes.</summary>
    public long Copies { get; private set; }

    public double CopiedBytes { get; private set; }

    /// <summary>All floating-point operations.</summary>
    public double Work { get; private set; }

    /// <summary>Those of the tiled products, and the bytes that their groups load and store.</summary>
    public double TiledWork { get; private set; }

    public double TiledBytes { get; private set; }

    /// <summary>Those of the tiled products in launches of at least <see cref="ManyGroups"/>.</summary>
    public double WideWork { get; private set; }

    /// <summary>The planned seconds of the longest launch.</summary>
    public double Longest { get; private set; }

    public int LiveBuffers { get; set; }

    public void Count(Launch launch)
    {
        long groups = launch.Rows.Sum(row => row.Groups);
        double work = launch.Rows.Sum(row => row.Groups * row.Each.Work);
        (Launches, Work, Longest) = (Launches + 1, Work + work, Math.Max(Longest, launch.Seconds));
        if (launch.Program == KernelProgram.Interpreter)
            return;
        TiledWork += work;
        TiledBytes += launch.Rows.Sum(row => row.Groups * row.Each.Bytes);
        WideWork += groups >= ManyGroups ? work : 0;
    }

    /// <summary>An upload and a download.</summary>
    public void CountCopies(long bytes) => (Copies, CopiedBytes) = (Copies + 2, CopiedBytes + bytes);
}
