using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Qpt.Formats;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;
using Qpt.Numerics;

namespace Qpt.Cli;

/// <summary><c>qpt devices</c>: what can compute here, and why the rest cannot.</summary>
internal static class DevicesCommand
{
    private const int TimedSize = 64;
    private const int Repeats = 3;

    public static Command Create(Terminal terminal)
    {
        var test = Flags.Switch("--test", "Check every operation on each device against the CPU, and time it.");
        var command = new Command("devices", "List the devices.") { test };
        command.SetAction(parsed => Run(terminal, parsed.GetValue(test)));
        return command;
    }

    private static int Run(Terminal terminal, bool test)
    {
        var entries = AcceleratorCatalog.All;
        terminal.Output.WriteLine(
            $"QptGpu {ResultFile.Version}; {RuntimeInformation.FrameworkDescription}; "
                + $"{RuntimeInformation.OSDescription}; {Environment.ProcessorCount} processors\n"
        );
        terminal.Table([
            ["Device", "Name", "Memory", "Doubles", "Status"],
            ["cpu", DeviceChoice.CpuName, Workload.Describe(DeviceChoice.HostMemory), "yes", "usable"],
            .. entries.Select(entry =>
                new[]
                {
                    Names.Of(DeviceChoice.KindOf(entry)),
                    entry.Name,
                    Workload.Describe(entry.Memory),
                    entry.HasDoubles ? "yes" : "no",
                    entry.Problem ?? (entry.IsGpu ? "usable" : "usable by name; auto prefers cpu"),
                }
            ),
            .. new[] { DeviceKind.Cuda, DeviceKind.OpenCL }
                .Except(entries.Select(DeviceChoice.KindOf))
                .Select(kind => new[] { Names.Of(kind), "-", "-", "-", DeviceChoice.Missing(kind) }),
        ]);
        if (!test)
            return Exit.Done;

        terminal.Output.WriteLine("\ncpu: the reference");
        Time(terminal, () => new CpuDevice(Environment.ProcessorCount));
        int status = Exit.Done;
        foreach (var entry in entries.Where(entry => entry.Problem is null))
        {
            terminal.Output.WriteLine(
                $"\n{Names.Of(DeviceChoice.KindOf(entry))}, {entry.Name}: "
                    + $"{entry.SelfCheckFailure ?? "passed the self-check"}"
            );
            if (entry.SelfCheckFailure is null)
                Time(terminal, entry.Open);
            else
                status = Exit.Failed;
        }

        return status;
    }

    private static void Time(Terminal terminal, Func<IDevice> open)
    {
        using var device = open();
        string[] Measure(string name)
        {
            double error = SelfCheck.Error(device, name, TimedSize);
            using var workspace = new Workspace(device);
            var operation = SampleOperations.Create(workspace, name, TimedSize);
            long start = Stopwatch.GetTimestamp();
            for (int repeat = 0; repeat < Repeats; repeat++)
                operation.RunAndWait(device);
            return [$"  {name}", $"{error:0.0e0}", $"{Stopwatch.GetElapsedTime(start).TotalMilliseconds / Repeats:F3}"];
        }

        terminal.Table([
            [$"  At order {TimedSize}", "Error", "ms"],
            .. SampleOperations.Names.Select(Measure),
        ]);
    }
}
