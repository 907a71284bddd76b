using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Models;
using MimoVae.Subspace;

namespace MimoVae.Cli;

/// <summary>The flags that choose an estimator, with those of the captures and the array that it works on.</summary>
internal sealed class EstimatorFlags(Command command, bool takesStreams = true)
{
    private static readonly string[] Methods = ["bartlett", "mvdr", "music", "root-music", "esprit", "min-norm", "kr-music", "ml"];

    private readonly Option<string?> _model = command.Text(
        "--model", "FILE", "A trained model. With --method, only its array, calibration, sector and users are used.");

    private readonly Option<string?> _method = command.Choice(
        "--method", "A method that needs no training; ml if there is no model.",
        [.. Methods.Select(name => (name, (string?)name))]);

    private readonly Option<UserCount?> _users = command.Users("Default: the model's.");
    private readonly Option<bool> _noRefine = command.Switch(
        "--no-refine", "Give the networks' own answer, without refining it on each capture.");

    private readonly Option<ComputeDevice?> _device = command.Device(
        "Where a Paper model runs. A Compact model runs in managed code unless this is cuda.");

    private readonly Option<int?> _threads = command.Threads();
    private readonly CaptureFlags _captures = new(
        command, description: takesStreams ? CaptureFlags.AnyFormatOrStream : CaptureFlags.AnyFormat);

    private readonly StreamFlags? _streams = takesStreams ? new(command) : null;
    private readonly ArrayFlags _array = new(command);
    private readonly Option<bool> _forwardBackward = command.Switch(
        "--forward-backward", "Average the covariance with its mirror image, for coherent users.");

    private readonly Option<int?> _smoothing = command.Whole(
        "--smoothing", "Smooth the covariance over this many subarrays, for coherent users.");

    private readonly Option<CountCriterion?> _criterion = command.Choice<CountCriterion?>(
        "--criterion", "How a classical method counts a range of users. Default: mdl.",
        ("mdl", CountCriterion.Mdl), ("aic", CountCriterion.Aic));

    private readonly Option<Func<int, ChannelPrior>?> _prior = command.Choice(
        "--prior", "The gains' distribution, for ml or for a classical method's posterior gains at unit power.", FlagValues.Channels);

    private readonly Option<double?> _loading = command.Number(
        "--loading", "SHARE", "mvdr: the diagonal loading, as a share of one element's power.");

    private readonly Option<bool> _totalLeastSquares = command.Switch("--tls", "esprit: solve by total least squares.");
    private readonly Option<int?> _frame = command.Whole(
        "--frame", "kr-music: the snapshots in a frame, over which the powers hold still. Default: 1.");

    private readonly Option<int?> _covariance = command.Whole(
        "--covariance", "The file holds covariance matrices in place of samples, each made of this many snapshots.");

    public int? Threads(ParseResult parsed) => parsed.GetValue(_threads);

    public string?[] Inputs(ParseResult parsed) => [.. _captures.Paths(parsed), .. _array.Inputs(parsed), parsed.GetValue(_model)];

    public Estimation Open(ParseResult parsed, Terminal terminal)
    {
        bool isStream = _streams?.AreMeant(parsed, _captures) == true;
        parsed.Refuse(isStream, "needs a file of covariance matrices, and a stream holds samples", _covariance);
        CaptureInput? input = null;
        try
        {
            return Open(parsed, terminal, (elements, carrierHz) => input = OpenInput(elements, carrierHz));
        }
        catch
        {
            input?.Dispose();
            throw;
        }

        CaptureInput OpenInput(int? elements, double? carrierHz)
        {
            if (!isStream)
            {
                return new FileInput(_captures.Open(parsed, elements, terminal, carrierHz));
            }

            CaptureFileOptions format = _captures.Options(parsed, elements) with { CarrierFrequencyHz = carrierHz };
            return _streams!.Open(parsed, _captures.Paths(parsed), format, terminal);
        }
    }

    private Estimation Open(ParseResult parsed, Terminal terminal, Func<int?, double?, CaptureInput> openInput)
    {
        string? method = parsed.GetValue(_method) ?? (parsed.Has(_model) ? null : "ml");
        RefuseFlagsOfOtherMethods(parsed, method);
        VaeModel? model = parsed.GetValue(_model) is { } path ? _array.LoadModel(parsed, path) : null;
        UserCount users = parsed.GetValue(_users) ?? model?.Users ?? throw SharedFlags.MissingUsers();
        (CaptureInput input, AntennaArray array) = _array.OpenInput(parsed, _captures, model?.Array, terminal, openInput);
        if (input is FileInput { File: var file })
        {
            CheckCovariances(parsed, file, terminal);
        }

        if (parsed.Has(_covariance) && array.Calibration?.Offsets is not null)
        {
            terminal.Note("The covariances are taken as free of the calibration's DC offsets, which cannot be removed from them.");
        }

        Sector? givenSector = _array.Sector(parsed, array) ?? model?.Sector;
        Sector sector = givenSector ?? array.DefaultSector;
        terminal.Note($"Array: {array}{(array.Calibration is null ? "" : ", calibrated")}. Sector: {sector}.");
        terminal.Note(model is null ? GeometryWarnings.Hints(array) : []);
        terminal.Warn(GeometryWarnings.Of(array, usesDefaultSector: givenSector is null));
        if (method is null)
        {
            const string Advice = "Train another model, or add --method ml";
            parsed.Refuse(users != model!.Users, $"differs from the model's, {model.Users}. {Advice}", _users);
            parsed.Refuse(sector != model.Sector, $"differs from the model's, {model.Sector}. {Advice}", _array.SectorOptions);
            terminal.Warn(model.Warnings);
        }

        IChannelEstimator estimator = method is null
            ? Trained(parsed, model!, array)
            : Untrained(parsed, method, array, sector, users);
        return new Estimation(input, array, sector, users, estimator, method ?? "the model")
        {
            CovarianceSnapshots = parsed.GetValue(_covariance),
            Heading = _array.Heading(parsed, array),
        };
    }

    private void RefuseFlagsOfOtherMethods(ParseResult parsed, string? method)
    {
        Option[] classical = [_forwardBackward, _smoothing, _criterion];
        parsed.Refuse(method is not null, "applies to a model's networks: give --model and no --method", _noRefine, _device);
        parsed.Refuse(method is null or "ml", "applies to the classical methods, such as --method music", classical);
        parsed.Refuse(method is null, "does not go with a model, which has learned its own", _prior);
        parsed.Refuse(method != "mvdr", "needs --method mvdr", _loading);
        parsed.Refuse(method != "esprit", "needs --method esprit", _totalLeastSquares);
        parsed.Refuse(method != "kr-music", "needs --method kr-music", _frame);
    }

    private void CheckCovariances(ParseResult parsed, CaptureFile file, Terminal terminal)
    {
        parsed.Refuse(
            file.Elements != file.Snapshots,
            $"needs square matrices, and the file was read as {file}. Check the layout, and leave --snapshots out",
            _covariance);
        parsed.Refuse(_captures.RemovesDc(parsed), "does not go with --remove-dc, which needs the samples", _covariance);
        if (!parsed.Has(_covariance) && CovarianceInput.SeemsToBeIn(file))
        {
            terminal.Warn(
                "The first capture is a Hermitian matrix, so the file probably holds covariances and not samples. "
                + "If so, give --covariance with the number of snapshots behind each.");
        }
    }

    private IChannelEstimator Trained(ParseResult parsed, VaeModel model, AntennaArray array)
    {
        // With --remove-dc, the array has lost the offsets that the model's still has.
        model = array == model.Array ? model : model.WithCalibration(array.Calibration);
        ComputeDevice device = parsed.GetValue(_device) ?? ComputeDevice.Cpu;
        if (model.UsesTorch(device))
        {
            SharedFlags.LimitTorchThreads(Threads(parsed));
        }

        return model.CreateEstimator(device, refine: !parsed.GetValue(_noRefine));
    }

    private IChannelEstimator Untrained(ParseResult parsed, string method, AntennaArray array, Sector sector, UserCount users)
    {
        ChannelPrior? prior = parsed.GetValue(_prior)?.Invoke(users.Maximum);
        if (method == "ml")
        {
            return new MaximumLikelihoodEstimator(array, users, sector, prior);
        }

        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(array)
            .WithUsers(users, parsed.GetValue(_criterion) ?? CountCriterion.Mdl)
            .WithSector(sector)
            .WithForwardBackward(parsed.GetValue(_forwardBackward))
            .With(parsed.GetValue(_smoothing), (it, subarrays) => it.WithSpatialSmoothing(subarrays))
            .With(prior, (it, given) => it.WithPosteriorGains(given));
        return method switch
        {
            "bartlett" => builder.Bartlett(),
            "mvdr" => builder.Mvdr(parsed.GetValue(_loading)),
            "music" => builder.Music(),
            "root-music" => builder.RootMusic(),
            "esprit" => builder.Esprit(parsed.GetValue(_totalLeastSquares)),
            "min-norm" => builder.MinNorm(),
            _ => builder.KrMusic(parsed.GetValue(_frame) ?? 1),
        };
    }
}
