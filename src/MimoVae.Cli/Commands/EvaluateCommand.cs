using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class EvaluateCommand : ToolCommand
{
    private const double DefaultCutoffDegrees = 5;

    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly Argument<string[]> _results;
    private readonly Option<string?> _truth;
    private readonly Option<string?> _variable;
    private readonly Option<double?> _miss;
    private readonly Option<double?> _cutoff;
    private readonly Option<bool> _json;

    public EvaluateCommand()
        : base(
            "evaluate", "Score estimates or tracks against a truth file.",
            "evaluate angles.csv --truth truth.csv",
            "evaluate tracks.csv --truth truth.csv --cutoff 2",
            "evaluate angles.npz --truth survey.mat --variable doa --miss 2 --json")
    {
        _results = this.Files("RESULTS", "The file that estimate or track wrote.", ArgumentArity.ExactlyOne);
        _truth = this.Text("--truth", "FILE", "The true directions, as a table or an array in any format.", required: true);
        _variable = this.Text("--variable", "NAME", "The variable that holds the truth, if its file has several.");
        _miss = this.Number("--miss", "DEG", "The error beyond which a user makes its capture a miss. Default: 1.");
        _cutoff = this.Number(
            "--cutoff", "DEG", "The angle beyond which a track is not a user's, for GOSPA and switches. Default: 5.");
        _json = this.Switch("--json", "Print the score as JSON.");
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        double miss = parsed.GetValue(_miss) ?? 1;
        var scorer = new Scorer(Angle.FromDegrees(miss));
        ResultFile results = ResultFile.Read(parsed.GetValue(_results)![0]);
        string truthPath = parsed.GetValue(_truth)!;
        TruthFile truth = TruthFile.ReadIn(results.Space, truthPath, results.Estimates.Count, parsed.GetValue(_variable));
        terminal.Note(truth.Notes);
        int skipped = results.Estimates.Count(estimate => estimate is null);
        if (skipped == results.Estimates.Count)
        {
            throw new ArgumentException("There is nothing to score: the results hold no capture that was estimated.");
        }

        terminal.Warn(skipped > 0 ? [$"{skipped:N0} skipped capture(s) are not scored."] : []);
        var pairs = results.Estimates.Zip(truth.Directions).Where(pair => pair.First is not null);
        terminal.ForEach("Scoring", pairs, results.Estimates.Count, pair => scorer.Add(pair.First!, pair.Second));
        Score score = scorer.ToScore();
        double cutoff = parsed.GetValue(_cutoff) ?? DefaultCutoffDegrees;
        bool areTracks = results.TrackProblem is null && (results.HasTracks || parsed.Has(_cutoff));
        parsed.Refuse(!areTracks, $"applies to tracks, and {results.TrackProblem?.TrimEnd('.')}", _cutoff);
        terminal.Warn(results.HasTracks && !areTracks ? [$"The users are not scored as tracks: {results.TrackProblem}"] : []);
        TrackScore? tracks = areTracks ? ScoreTracks(results, truth, cutoff, terminal) : null;
        if (parsed.GetValue(_json))
        {
            terminal.Print(ToJson(score, tracks));
            return;
        }

        terminal.Print("Captures", $"{score.Captures:N0}, with {score.Users:N0} users");
        terminal.Print("RMSE", Describe(score.RmseDegrees, 1, "°"));
        terminal.Print("Median", Describe(score.MedianDegrees, 1, "°"));
        terminal.Print("90th percentile", Describe(score.Percentile90Degrees, 1, "°"));
        terminal.Print($"Misses (> {miss:G3}°)", Describe(score.MissRate, 100, "%"));
        terminal.Print("Right user count", Describe(score.RightCountRate, 100, "%"));
        if (score.MissingUsers + score.ExtraUsers > 0)
        {
            terminal.Print(
                "Users not found",
                $"{score.MissingUsers:N0}, each charged the angle to the nearest user that was found, or to boresight");
            terminal.Print("Users too many", $"{score.ExtraUsers:N0}, which add no error");
        }

        if (tracks is not null)
        {
            terminal.Print("Tracks", $"{tracks.Tracks:N0}, for {tracks.Identities:N0} distinct user(s)");
            terminal.Print("GOSPA", $"{tracks.GospaDegrees:0.####}°, with a cutoff of {cutoff:G3}°");
            terminal.Print("Identity switches", $"{tracks.IdentitySwitches:N0}");
            terminal.Print("False tracks", $"in {100 * tracks.FalseTrackRate:0.##}% of captures");
            terminal.Print("Untracked users", $"in {100 * tracks.UntrackedUserRate:0.##}% of captures");
        }
    }

    private static TrackScore ScoreTracks(ResultFile results, TruthFile truth, double cutoff, Terminal terminal)
    {
        const string Assumed = "The truth has no column track, so its users' numbers or places are taken for their identities.";
        terminal.Note(truth.HasTracks || truth.Directions.All(users => users.Count <= 1) ? [] : [Assumed]);
        var scorer = new TrackScorer(Angle.FromDegrees(cutoff));
        foreach ((int capture, ChannelEstimate? estimate) in results.Estimates.Index())
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            if (estimate is not null)
            {
                scorer.Add(
                    estimate.Users.ToDictionary(track => track.Mark!.Id, track => track.Direction),
                    truth.Identities[capture].Zip(truth.Directions[capture]).ToDictionary());
            }
        }

        return scorer.ToScore();
    }

    /// <summary>One object, in which the tracks' figures follow the others.</summary>
    private static string ToJson(Score score, TrackScore? tracks)
    {
        JsonObject all = JsonSerializer.SerializeToNode(score, Json)!.AsObject();
        foreach ((string name, JsonNode? value) in JsonSerializer.SerializeToNode(tracks, Json)?.AsObject() ?? [])
        {
            all[name] = value?.DeepClone();
        }

        return all.ToJsonString(Json);
    }

    private static string Describe(Measurement figure, double scale, string unit)
    {
        if (double.IsNaN(figure.Value))
        {
            return "none, since there are no users";
        }

        string value = $"{scale * figure.Value:0.####}{unit}";
        return $"{value,-10}  95% interval {scale * figure.Lower:0.####} to {scale * figure.Upper:0.####}";
    }
}
