using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qpt.Kernels.Ilgpu;

namespace Qpt.Tests;

/// <summary>What NVIDIA's own assembler makes of the kernels. It needs no card.</summary>
public class AssemblerTests : WithFiles
{
    private static readonly int[] Architectures = [86, 89, 90, 120];

    private static readonly Lazy<Dictionary<KernelProgram, string>> Ptx = new(() =>
    {
        using var context = AcceleratorCatalog.CreateContext(Backend.Cuda);
        using var backend = new PTXBackend(context, CudaArchitecture.SM_86, new CudaInstructionSet(8, 0), null);
        string Compile(KernelProgram program)
        {
            var entry = EntryPointDescription.FromExplicitlyGroupedKernel(
                Programs.Entry(program, sharesMemory: true).Method
            );
            return ((PTXCompiledKernel)backend.Compile(entry, KernelSpecialization.Empty)).PTXAssembly;
        }

        return Enum.GetValues<KernelProgram>().ToDictionary(program => program, Compile);
    });

    [Test]
    public void EveryProgramCompilesToPtxWithNoUnresolvedCall() =>
        Assert.That(Ptx.Value.Values, Has.All.Contain("bar.sync").And.None.Contain(".extern"));

    [Test]
    public void EveryProgramAssemblesWithNoSpill([ValueSource(nameof(Architectures))] int architecture)
    {
        foreach (var program in Ptx.Value.Keys)
        {
            string log = Assemble(program, architecture);
            TestContext.Out.WriteLine($"{program}: {Regex.Match(log, "Used .*")}");
            Assert.That(log, Does.Contain(" 0 bytes spill stores, 0 bytes spill loads"), $"{program}");

            // A multiprocessor has 65,536 registers, and the launch shape counts on two groups of 256 threads.
            int registers = int.Parse(
                Regex.Match(log, @"Used (\d+) registers").Groups[1].Value,
                CultureInfo.InvariantCulture
            );
            Assert.That(
                registers,
                Is.LessThanOrEqualTo(program == KernelProgram.Interpreter ? 128 : 255),
                $"{program}"
            );
        }
    }

    [Test]
    public void TheLoopOfTheFloatProductIsMostlyMultiplyAdds([ValueSource(nameof(Architectures))] int architecture)
    {
        Assemble(KernelProgram.FloatProducts, architecture);
        var (labels, code) = (new Dictionary<string, int>(), new List<string>());
        var loops = new List<List<string>>();
        foreach (string line in Run("nvdisasm", "-c", PathOf("kernel.cubin")).Split('\n'))
        {
            if (Regex.Match(line, @"^(\.L_x_\d+):") is { Success: true } label)
                labels[label.Groups[1].Value] = code.Count;
            else if (Regex.IsMatch(line, @"^\s+/\*[0-9a-f]{4}\*/"))
                code.Add(line);
            if (
                Regex.Match(line, @"BRA.*\((\.L_x_\d+)\)") is { Success: true } jump
                && labels.TryGetValue(jump.Groups[1].Value, out int start)
            )
                loops.Add(code[start..]);
        }

        // The loop over slabs, with their loads from memory and their barrier.
        static bool Has(List<string> loop, string name) =>
            loop.Exists(line => line.Contains(name, StringComparison.Ordinal));
        var slab = loops.Where(loop => Has(loop, "FFMA") && Has(loop, "BAR.SYNC")).MinBy(loop => loop.Count)!;
        double share = slab.Count(line => line.Contains("FFMA", StringComparison.Ordinal)) / (double)slab.Count;
        TestContext.Out.WriteLine($"{share:P0} of {slab.Count} instructions");
        Assert.That(share, Is.GreaterThan(0.75));
    }

    private static string Run(string tool, params string[] arguments)
    {
        var start = new ProcessStartInfo(tool, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            var errors = process.StandardError.ReadToEndAsync();
            string text = process.StandardOutput.ReadToEnd() + errors.Result;
            process.WaitForExit();
            Assert.That(process.ExitCode, Is.Zero, text);
            return text;
        }
        catch (System.ComponentModel.Win32Exception)
            when (Environment.GetEnvironmentVariable("QPT_REQUIRE_PTXAS") != "1")
        {
            Skip.Because($"{tool} is not on the path; docs/devices.md says how to install it");
            throw;
        }
    }

    private string Assemble(KernelProgram program, int architecture)
    {
        File.WriteAllText(PathOf("kernel.ptx"), Ptx.Value[program]);
        return Run("ptxas", "-v", $"-arch=sm_{architecture}", PathOf("kernel.ptx"), "-o", PathOf("kernel.cubin"));
    }
}
