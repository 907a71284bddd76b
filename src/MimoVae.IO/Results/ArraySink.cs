using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>One array of a result file.</summary>
/// <param name="Name">The variable's name.</param>
/// <param name="Shape">(capture, user), (capture), or empty for one number.</param>
/// <param name="Values">The values, capture by capture.</param>
/// <param name="IsWhole">Whether they are whole numbers.</param>
internal sealed record ResultArray(string Name, long[] Shape, IEnumerable<double> Values, bool IsWhole = false);

/// <summary>Spools estimates to a temporary file, since an array's shape must be known before its first value is written.</summary>
internal abstract class ArraySink(string path, ResultSchema schema) : ResultSink(path)
{
    // A spooled record holds these fields of the capture, and then the schema's fields of each user.
    private const int UsersField = 0;
    private const int StatusField = 1;
    private const int NoiseField = 2;
    private const int DoubtsField = 3;
    private const int CaptureFields = 4;

    private const int SpoolBufferBytes = 1 << 16;

    private BinaryWriter? _spool;

    protected ResultSchema Schema => schema;

    /// <summary>The most users in any capture, and at least 1.</summary>
    protected int Users { get; private set; } = 1;

    public override void Dispose()
    {
        base.Dispose();
        _spool?.Dispose();
    }

    protected sealed override void Append(ChannelEstimate? estimate)
    {
        _spool ??= new BinaryWriter(Scratch.CreateFile(SpoolBufferBytes));
        IReadOnlyList<UserEstimate> users = estimate?.Users ?? [];
        Users = Math.Max(Users, users.Count);
        _spool.Write((double)users.Count);
        _spool.Write((double)ResultSchema.StatusCode(estimate));
        _spool.Write(estimate?.NoiseVariance ?? double.NaN);
        _spool.Write((double)(estimate?.Doubts ?? Doubts.None));
        foreach (double value in users.SelectMany(user => schema.Fields.Select(field => field.Value(user))))
        {
            _spool.Write(value);
        }
    }

    /// <summary>The arrays of the file. Each must be read to its end before the next.</summary>
    protected IEnumerable<ResultArray> Arrays()
    {
        foreach (UserField field in schema.Fields)
        {
            yield return new(field.Name, [Captures, Users], PerUser(field.Name));
        }

        yield return new(ResultSchema.Users, [Captures], PerCapture(UsersField), IsWhole: true);
        if (!schema.IsTruth)
        {
            yield return new(ResultSchema.Status, [Captures], PerCapture(StatusField), IsWhole: true);
            yield return new(ResultSchema.Noise, [Captures], PerCapture(NoiseField));
        }

        yield return new(FormatVersion.Field, [], [schema.Version], IsWhole: true);
        if (!schema.IsTruth)
        {
            yield return new(ResultSchema.Doubts, [Captures], PerCapture(DoubtsField), IsWhole: true);
        }
    }

    /// <summary>The named fields, shaped (capture, user, field), with NaN where a capture has no such user.</summary>
    protected IEnumerable<double> PerUser(params string[] names)
    {
        int[] fields = [.. names.Select(name => Array.FindIndex(schema.Fields, field => field.Name == name))];
        return from record in Records()
               from user in Enumerable.Range(0, Users)
               from field in fields
               let index = CaptureFields + (user * schema.Fields.Length) + field
               select user < record[UsersField] ? record[index] : double.NaN;
    }

    private IEnumerable<double> PerCapture(int field) => Records().Select(record => record[field]);

    private IEnumerable<double[]> Records()
    {
        if (_spool is null)
        {
            yield break;
        }

        _spool.BaseStream.Position = 0;
        using var reader = new BinaryReader(_spool.BaseStream, Encoding.ASCII, leaveOpen: true);
        var record = new double[CaptureFields + (Users * schema.Fields.Length)];
        for (long capture = 0; capture < Captures; capture++)
        {
            record[UsersField] = reader.ReadDouble();
            for (int i = 1; i < CaptureFields + (record[UsersField] * schema.Fields.Length); i++)
            {
                record[i] = reader.ReadDouble();
            }

            yield return record;
        }
    }
}
