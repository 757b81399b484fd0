package verdict

var Describe = describe
