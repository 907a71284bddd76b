using System.Collections;
using System.Reflection;

namespace MimoVae.IO;

/// <summary>Reaches PureHDF's internal members by name.</summary>
internal static class Reflected
{
    public const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Static
        | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DoNotWrapExceptions;

    /// <summary>Follows a chain of fields and properties, and stops at a null.</summary>
    public static object? Get(object? target, params ReadOnlySpan<string> path)
    {
        foreach (string name in path)
        {
            target = target is null ? null : Find(target.GetType(), name) switch
            {
                FieldInfo field => field.GetValue(target),
                var property => ((PropertyInfo)property).GetValue(target, AnyMember, null, null, null),
            };
        }

        return target;
    }

    public static IEnumerable<object> Items(object? sequence) => ((IEnumerable?)sequence)?.Cast<object>() ?? [];

    public static object Call(object target, string name, params object?[] arguments) =>
        Method(target.GetType(), name).Invoke(target, AnyMember, null, arguments, null)!;

    public static object CallStatic(string typeName, string name, params object?[] arguments) =>
        Method(NativeType(typeName), name).Invoke(null, AnyMember, null, arguments, null)!;

    public static object Create(string typeName, params object?[] arguments) =>
        Activator.CreateInstance(NativeType(typeName), arguments)!;

    public static MethodInfo Method(Type type, string name) => (MethodInfo)Find(type, name);

    private static Type NativeType(string name) =>
        typeof(PureHDF.H5File).Assembly.GetType($"PureHDF.VOL.Native.{name}", throwOnError: true)!;

    private static MemberInfo Find(Type owner, string name)
    {
        for (Type? type = owner; type is not null; type = type.BaseType)
        {
            if (type.GetMember(name, AnyMember) is [var member, ..])
            {
                return member;
            }
        }

        throw new MissingMemberException($"MimoVae.IO needs PureHDF 2.2.0: this version has no {owner.Name}.{name}.");
    }
}
