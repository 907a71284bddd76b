using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class InspectCommand : ToolCommand
{
    private readonly CaptureFlags _captures;
    private readonly Option<int?> _elements;

    public InspectCommand()
        : base(
            "inspect", "Describe a capture file and the health of its receiver, a model, or a calibration.",
            "inspect captures.npy",
            "inspect run.mat --variable rx.Y --layout element,snapshot,capture",
            "inspect frames.iqf",
            "inspect cell.mimovae")
    {
        _captures = new(this, description: "A model, a calibration, or captures in any format.");
        _elements = this.Whole("--elements", "The number of elements, which settles the layout.", 2);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string[] paths = _captures.Paths(parsed);
        if (paths is [var ofdm] && OfdmInspection.TryDescribe(ofdm, terminal))
        {
            return;
        }

        if (paths is [var only] && FileKinds.IsModel(only))
        {
            Describe(VaeModel.Load(only), terminal);
            return;
        }

        if (paths is [var json] && FileKinds.IsCalibration(json))
        {
            Describe(CalibrationFile.Read(json), terminal);
            return;
        }

        CaptureFileOptions options = _captures.Options(parsed, parsed.GetValue(_elements));
        if (KrakenFiles.AreMeant(paths, options))
        {
            List<SurveyedFrame> frames = KrakenSurvey.Of(paths);
            KrakenInspection.Describe(frames, terminal);
            if (frames.All(frame => frame.Rejection is not null))
            {
                KrakenSurvey.DescribeSkips(frames).ToList().ForEach(note => terminal.Print("Note", note));
                return;
            }
        }

        CaptureFile file;
        try
        {
            file = CaptureFile.Open(paths, options with { SkipInvalid = true });
        }
        catch (MimoVaeFormatException failure)
            when (paths.Length == 1 && options == new CaptureFileOptions() && ListArrays(paths[0]) is [_, ..] arrays)
        {
            // The file is sound, and its list of variables is what the user needs to choose from.
            Describe(arrays, terminal);
            terminal.Print("Captures", $"none chosen. {failure.Message}");
            return;
        }

        terminal.Print("Format", file.Format);
        Describe(file.Source.Name.Length > 0 ? NumericArray.List(paths[0]) : [file.Source], terminal);
        terminal.Print("Layout", file.Layout);
        terminal.Print("Captures", file);
        file.Notes.ToList().ForEach(note => terminal.Print("Note", note));

        var health = new ReceiverHealth();
        IEnumerable<Capture?> captures = file.WithGaps().Select(Check);
        RecordingLevels levels = terminal.WithProgress("Reading", captures, file.Count, RecordingLevels.Measure);
        Describe(levels, terminal);
        if (levels.Skipped < file.Count)
        {
            Describe(health.FindFaults(), terminal);
        }

        Capture? Check(Capture? capture)
        {
            if (capture is not null)
            {
                health.Add(capture);
            }

            return capture;
        }
    }

    private static IReadOnlyList<NumericArray> ListArrays(string path)
    {
        try
        {
            return NumericArray.List(path);
        }
        catch (MimoVaeFormatException)
        {
            return [];
        }
    }

    private static void Describe(IReadOnlyList<NumericArray> arrays, Terminal terminal)
    {
        foreach (NumericArray array in arrays)
        {
            terminal.Print("Variable", Descriptions.Of(array));
        }
    }

    private static void Describe(RecordingLevels levels, Terminal terminal)
    {
        string invalid = levels.FirstSkipped is { } first
            ? $"{levels.Skipped:N0} with NaN, infinity, all zeros or no Q; the first is capture {first}"
            : "none";
        terminal.Print("Invalid captures", invalid);
        if (levels.ElementPowers.Count == 0)
        {
            return;
        }

        double mean = levels.ElementPowers.Average();
        (int weakest, double lowest) = levels.ElementPowers.Index().MinBy(element => element.Item);
        (int strongest, double highest) = levels.ElementPowers.Index().MaxBy(element => element.Item);
        string shortfall = lowest == 0 ? "silent" : $"{10 * Math.Log10(mean / lowest):F1} dB below the mean";
        terminal.Print("Mean power", $"{mean:G4} at one element");
        terminal.Print("Weakest element", $"{weakest}, {shortfall}");
        terminal.Print("Strongest element", $"{strongest}, {10 * Math.Log10(highest / mean):F1} dB above the mean");
    }

    private static void Describe(IReadOnlyList<ReceiverFault> faults, Terminal terminal)
    {
        if (faults.Count == 0)
        {
            terminal.Print("Receiver", "no fault found");
        }

        foreach (ReceiverFault fault in faults)
        {
            terminal.Print("Receiver fault", fault);
        }
    }

    private static void Describe(ArrayCalibration calibration, Terminal terminal)
    {
        if (CalibrationMeasures.OwnArray(calibration) is { } array)
        {
            terminal.Print("Array", array);
        }

        terminal.PrintCalibration(calibration);
    }

    private static void Describe(VaeModel model, Terminal terminal)
    {
        terminal.Print("Model", model);
        terminal.Print("Runs", model.RequiresTorch ? "through libtorch" : "in managed code, without libtorch");
        terminal.Print("Array", model.Array);
        terminal.Print("Sector", model.Sector);
        terminal.Print("Users", model.Users);
        terminal.PrintCalibration(model.Array.Calibration);
        terminal.Print("Prior mean", Descriptions.List([.. model.Prior.Mean], complex: true));
        terminal.Print("Prior variance", Descriptions.List([.. model.Prior.Covariance.Diagonal()], complex: false));
        foreach (IGrouping<TrainingPhase, TrainingEpoch> phase in model.History.GroupBy(epoch => epoch.Phase))
        {
            string name = phase.Key == TrainingPhase.Elbo ? "ELBO phase" : "Initialization";
            double lowestLoss = phase.Min(epoch => epoch.ValidationLoss);
            terminal.Print(name, $"{phase.Count()} epoch(s), lowest held-out loss {lowestLoss:G5}");
        }

        model.Warnings.ToList().ForEach(warning => terminal.Print("Warning", warning));
    }
}
