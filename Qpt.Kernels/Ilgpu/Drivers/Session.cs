using System.Diagnostics;
using ILGPU;
using ILGPU.Runtime;

namespace Qpt.Kernels.Ilgpu;

/// <summary>Launches a compiled <see cref="EntryPoint"/>.</summary>
internal delegate void Launcher(
    AcceleratorStream stream,
    KernelConfig grid,
    ArrayView<double> numbers,
    ArrayView<Real64> doubles,
    ArrayView<Real32> floats,
    ArrayView<int> indices,
    int table,
    int firstRow
);

/// <summary>A context on an accelerator, with the programs that have been compiled for it.</summary>
internal sealed class Session(Accelerator accelerator)
{
    private const int LongestLog = 1000;

    private readonly Dictionary<EntryPoint, Launcher> launchers = [];

    public Accelerator Accelerator => accelerator;

    /// <summary>The seconds that its programs took to compile.</summary>
    public double CompileSeconds { get; private set; }

    /// <exception cref="DeviceFaultException">ILGPU refuses the device.</exception>
    public static Session Start(Func<Accelerator> create)
    {
        try
        {
            return new Session(create());
        }
        catch (Exception error) when (error.GetBaseException() is not AcceleratorException)
        {
            throw new DeviceFaultException(
                $"It cannot be opened: {error.GetBaseException().Message.TrimEnd('.')}.",
                error
            );
        }
    }

    /// <exception cref="DeviceFaultException">
    /// The program does not compile. The message has the driver's log.
    /// </exception>
    public Launcher Launcher(EntryPoint entry)
    {
        if (launchers.TryGetValue(entry, out var launcher))
            return launcher;

        // ILGPU hands the driver's log to the trace listeners, and to nobody else.
        using var log = new StringWriter();
        using var listener = new TextWriterTraceListener(log);
        Trace.Listeners.Add(listener);
        long start = Stopwatch.GetTimestamp();
        try
        {
            return launchers[entry] = accelerator.LoadKernel(entry.Method).CreateLauncherDelegate<Launcher>();
        }
        catch (Exception error)
            when (log.GetStringBuilder().Length > 0 || error.GetBaseException() is not AcceleratorException)
        {
            // CUDA's log is a whole buffer, with anything at all after its end.
            string text = string.Join(
                ' ',
                log.ToString().Split('\0')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            );
            string cause = error.GetBaseException().Message.TrimEnd('.');
            throw new DeviceFaultException(
                $"A kernel did not compile ({cause}). {text[..Math.Min(text.Length, LongestLog)]}".TrimEnd(),
                error
            );
        }
        finally
        {
            CompileSeconds += Stopwatch.GetElapsedTime(start).TotalSeconds;
            Trace.Listeners.Remove(listener);
        }
    }
}
