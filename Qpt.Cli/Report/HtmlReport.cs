using System.Net;
using Qpt.Formats;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Cli;

/// <summary>Writes a result as one HTML page, with no scripts and nothing to fetch.</summary>
internal sealed class HtmlReport(TextWriter page, Reconstruction fit, Target? target)
{
    private const int RowsListed = 500;
    private const int ErrorTerms = 10;
    private const int PaulisShown = 16;

    private readonly Summary summary = new(fit, target);

    public static void Write(string path, Reconstruction fit, Target? target, string command) =>
        AtomicFile.WriteText(path, writer => new HtmlReport(writer, fit, target).WritePage(command));

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private void WritePage(string command)
    {
        using var style = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css")!);
        string title = Escape($"Tomography of {Path.GetFileName(fit.Data.Path)}");
        page.WriteLine(
            $"<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
                + $"content=\"width=device-width\"><title>{title}</title>"
        );
        page.WriteLine($"<style>{style.ReadToEnd()}</style></head><body><h1>{title}</h1>");
        if (fit.Warnings.Count > 0)
            page.WriteLine(
                $"<ul "
                    + "class=\"warnings\">"
                    + string.Concat(fit.Warnings.Select(warning => $"<li>{Escape(warning)}</li>"))
                    + "</ul>"
            );
        page.WriteLine(
            target is null
                ? "<p>No target was given, so there is no fidelity.</p>"
                : $"<p class=\"headline\">{summary.FidelityName} to {Escape(target.Name)}: "
                    + $"<b>{summary.Fidelity}</b></p>"
        );
        page.WriteLine(
            "<table>"
                + string.Concat(
                    summary.Lines().Select(line => $"<tr><th>{Escape(line[0])}</th><td>{Escape(line[1])}</td></tr>")
                )
                + "</table>"
        );
        WriteMatrices();
        WriteErrorTerms();
        WriteRows();
        page.WriteLine(
            $"<h2>How to repeat this</h2><pre>{Escape(command)}</pre><p>QptGpu "
                + $"{Escape(ResultFile.Version)}, seed {fit.Options.Seed}.</p></body></html>"
        );
    }

    private void WriteMatrices()
    {
        int qubits = fit.Data.Qubits;
        if (fit.Data.Scheme == Scheme.State)
        {
            WriteMaps(
                "Density matrix",
                state => state.Mix(state.Columns),
                index => index.ToString($"B{qubits}", null),
                isComplex: true
            );
        }
        else if (fit.Factor.Order > Limits.DenseOrder)
        {
            page.WriteLine(
                "<h2>Matrices</h2><p>Above four qubits, χ and the transfer matrix are too large to draw.</p>"
            );
        }
        else
        {
            WriteChi();
            WriteMaps(
                "Pauli transfer matrix (outputs down, inputs across)",
                channel => Representations.Matrix(channel, Representation.TransferMatrix, Convention.Qpt),
                index => Pauli.Label(index, qubits),
                isComplex: false
            );
        }
    }

    /// <summary>
    /// From three qubits on, a gate's few large entries would be lost among the rest, so only the heaviest Paulis are
    /// drawn.
    /// </summary>
    private void WriteChi()
    {
        HostMatrix[] matrices =
        [
            .. new[] { fit.Factor, target?.Factor }.OfType<ChoiFactor>().Select(OperatorBasis.Pauli.Chi),
        ];
        int[] shown =
        [
            .. Enumerable
                .Range(0, fit.Factor.Order)
                .OrderByDescending(a => matrices.Sum(chi => chi[a, a].Real))
                .Take(PaulisShown)
                .Order(),
        ];
        string part =
            shown.Length < fit.Factor.Order
                ? $", on the {shown.Length} heaviest Paulis "
                    + $"({100 * shown.Sum(a => matrices[0][a, a].Real):F0}% of its trace)"
                : "";
        HostMatrix Part(ChoiFactor channel) =>
            HostMatrix.Create(shown.Length, shown.Length, (a, b) =>
                matrices[channel == fit.Factor ? 0 : 1][shown[a], shown[b]]
            );
        WriteMaps(
            $"Process matrix χ{part}",
            Part,
            index => Pauli.Label(shown[index], fit.Data.Qubits),
            isComplex: true
        );
    }

    private void WriteMaps(
        string heading,
        Func<ChoiFactor, HostMatrix> represent,
        Func<int, string> label,
        bool isComplex
    )
    {
        HostMatrix found = represent(fit.Factor);
        HostMatrix? wanted = target is null ? null : represent(target.Factor);
        double scale = found.Data.Concat(wanted?.Data ?? []).Max(Math.Abs);
        page.WriteLine($"<h2>{heading}</h2><div class=\"figures\">");
        for (int part = 0, size = found.Rows * found.Rows; part < (isComplex ? 2 : 1); part++)
        {
            string suffix =
                !isComplex ? ""
                : part == 0 ? ", real part"
                : ", imaginary part";
            double[] ours = found.Data[(part * size)..((part + 1) * size)];
            Figure($"Reconstructed{suffix}", HeatMap.Svg(ours, found.Rows, scale, label));
            if (wanted?.Data[(part * size)..((part + 1) * size)] is not { } theirs)
                continue;
            double[] difference = [.. ours.Zip(theirs, (a, b) => a - b)];
            Figure($"Target{suffix}", HeatMap.Svg(theirs, found.Rows, scale, label));
            Figure($"Difference{suffix}", HeatMap.Svg(difference, found.Rows, difference.Max(Math.Abs), label));
        }

        page.WriteLine("</div>");
    }

    private void WriteErrorTerms()
    {
        if (fit.Data.Scheme == Scheme.State)
            return;
        bool hasGate = target?.Channel is { IsUnitary: true };
        var terms = fit
            .Channel.ErrorChannel(hasGate ? target!.Channel! : Channel.FromUnitary(fit.Channel.NearestUnitary()))
            .PauliErrors();
        page.WriteLine(
            $"<h2>Largest error terms</h2><p>The channel is "
                + $"{(hasGate ? "the target" : "its nearest unitary")} followed by an error. "
                + $"A term's probability is its diagonal entry in that error's χ.</p>"
        );
        Table(
            ["Pauli", "Probability", hasGate ? "Coherent rotation, radians" : ""],
            terms
                .Take(ErrorTerms)
                .Select(term => new[] { term.Label, $"{term.Probability:F5}", hasGate ? $"{term.Angle:F4}" : "" })
        );
    }

    private void WriteRows()
    {
        page.WriteLine("<h2>Fit</h2><div class=\"figures\">");
        Figure("Measured against fitted; flagged rows are orange crosses", Charts.Fit(fit));
        if (fit.History.Count > 0)
            Figure("Convergence", Charts.Convergence(fit));
        page.WriteLine($"</div><h2>Flagged rows: {fit.Flagged.Count}</h2>");
        if (fit.Flagged.Count > RowsListed)
            page.WriteLine($"<p>These are the worst {RowsListed}. The result file lists them all.</p>");
        if (fit.Flagged.Count > 0)
            Table(Summary.RowHeadings, summary.WorstRows.Take(RowsListed).Select(summary.RowCells));
    }

    private void Figure(string caption, string svg) =>
        page.WriteLine($"<figure><figcaption>{caption}</figcaption>{svg}</figure>");

    private void Table(string[] headings, IEnumerable<string[]> rows)
    {
        static string Row(string tag, string[] cells) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>\n";
        page.WriteLine(
            $"<div class=\"scroll\">"
                + $"<table>{Row("th", headings)}{string.Concat(rows.Select(row => Row("td", row)))}</table></div>"
        );
    }
}
